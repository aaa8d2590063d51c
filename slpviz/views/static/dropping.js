// @ts-check
// In the app, a file may be dropped anywhere on the page. It is handed to the uploader of slpviz/app/drop_zone.py.
// A folder is handed over as its files, each named by its path, as `of_uploads` in formats/file_sets.py expects.
// Streamlit takes minutes over a thousand uploads, so several files go as one *bundle*: see views/uploads.py.

const UPLOADER = '[data-testid="stFileUploaderDropzone"]';

const BUNDLE_MARK = "%slpviz-bundle\n";

/** @returns {HTMLInputElement | null} null on the pages that have an uploader for something else */
const dropZoneInput = () => document.querySelector('.st-key-drop-zone input[type="file"]');

/**
 * Whether files are being dragged outside every uploader, where the browser would leave the app to show them.
 * @param {DragEvent} event
 */
function isStrayDrag({ dataTransfer, target }) {
  return Boolean(dataTransfer?.types.includes("Files")) && !(target instanceof Element && target.closest(UPLOADER));
}

addEventListener("dragover", (event) => {
  if (!isStrayDrag(event) || !event.dataTransfer) return;
  event.preventDefault();
  event.dataTransfer.dropEffect = dropZoneInput() ? "copy" : "none";
});

/** @param {File[]} files */
function asFileList(files) {
  const transfer = new DataTransfer();
  for (const file of files) transfer.items.add(file);
  return transfer.files;
}

/**
 * Return several files as a bundle, and one file as it is.
 * @param {File[]} files
 */
function asOneUpload(files) {
  if (files.length < 2) return asFileList(files);
  const contents = JSON.stringify(files.map(({ name, size }) => [name, size]));
  return asFileList([new File([BUNDLE_MARK, contents, "\n", ...files], `${files.length} files`)]);
}

/** @param {File[]} files */
function handToUploader(files) {
  const input = dropZoneInput();
  if (!input) return;
  input.files = asOneUpload(files);
  input.dispatchEvent(new Event("change", { bubbles: true }));
}

/**
 * Return the files at or below an entry. What is hidden is not read, since .git can be far larger than the rest.
 * An empty file stands in for it, so that the server can say what was left out.
 * @param {FileSystemEntry} entry
 * @returns {Promise<File[]>}
 */
async function filesOfEntry(entry) {
  const path = entry.fullPath.slice(1);
  if (path.includes("/") && entry.name.startsWith(".")) return [new File([], path)];
  try {
    if (entry.isFile) {
      /** @type {File} */
      const file = await new Promise((resolve, reject) => /** @type {FileSystemFileEntry} */ (entry).file(resolve, reject));
      await file.slice(0, 1).arrayBuffer(); // if this fails now, the rest can still be uploaded
      return [new File([file], path)];
    }
    const children = await entriesOfFolder(/** @type {FileSystemDirectoryEntry} */ (entry).createReader());
    return (await Promise.all(children.map(filesOfEntry))).flat();
  } catch {
    return [new File([], `${path}/`)];
  }
}

/**
 * A browser lists a folder in batches, and ends with an empty one.
 * @param {FileSystemDirectoryReader} reader
 * @returns {Promise<FileSystemEntry[]>}
 */
async function entriesOfFolder(reader) {
  /** @type {FileSystemEntry[]} */
  const batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
  return batch.length ? [...batch, ...(await entriesOfFolder(reader))] : batch;
}

/** @param {FileSystemEntry[]} entries */
async function uploadEntries(entries) {
  const files = (await Promise.all(entries.map(filesOfEntry))).flat();
  handToUploader(files.length ? files : [new File([], `${entries[0].name}/`)]);
}

// These two listen before the uploader does, which would lose the folders' names and send each file on its own.
addEventListener("drop", (event) => {
  const { dataTransfer, target } = event;
  if (!dataTransfer) return;
  const isOnDropZone = target instanceof Element && target.closest(".st-key-drop-zone") && dataTransfer.files.length;
  if (!isStrayDrag(event) && !isOnDropZone) return;
  event.preventDefault();
  event.stopPropagation();
  target?.dispatchEvent(new DragEvent("dragleave", { bubbles: true, dataTransfer })); // ends the uploader's highlight
  const entries = [...dataTransfer.items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  if (entries.some((entry) => entry.isDirectory)) void uploadEntries(entries);
  else handToUploader([...dataTransfer.files]);
}, { capture: true });

addEventListener("change", ({ target }) => {
  const input = dropZoneInput();
  if (input?.files && target === input && input.files.length > 1) input.files = asOneUpload([...input.files]);
}, { capture: true });
