// @ts-check
// In the app, a file may be dropped anywhere on the page. It is handed to the uploader of slpviz/app/drop_zone.py.

const UPLOADER = '[data-testid="stFileUploaderDropzone"]';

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

addEventListener("drop", (event) => {
  if (!isStrayDrag(event) || !event.dataTransfer) return;
  event.preventDefault();
  const input = dropZoneInput();
  if (!input) return;
  input.files = event.dataTransfer.files;
  input.dispatchEvent(new Event("change", { bubbles: true }));
});
