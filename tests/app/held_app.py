"""The app, with work that a test can hold open for as long as it likes. Streamlit runs this script.

The test and the server share the folder that GATES names. Work with the name N is held while the file "hold N" is
there. It then spins in a thread, as a kernel does. It leaves "began N", and "stopped N" if it was told to stop.
"""

import os
import time
from pathlib import Path

from slpviz import report
from slpviz.app import page
from slpviz.support import parallel
from slpviz.views import content, inputs

GATES = Path(os.environ.get("GATES", ""))


def pass_gate(name):
    hold = GATES / f"hold {name}"
    if not hold.exists():
        return
    stop = parallel.stop_flag()

    def spin():
        with open(GATES / f"began {name}", "a") as beginnings:
            beginnings.write("x")
        while hold.exists() and not stop[0]:
            time.sleep(0.01)
        if stop[0]:
            (GATES / f"stopped {name}").touch()

    parallel.run_one("holding on", spin, done=lambda: 0.37, stop=stop)


def put_gate_before(module, function_name, name_of_call):
    function = getattr(module, function_name)

    def gated(*arguments, **options):
        pass_gate(name_of_call(*arguments))
        return function(*arguments, **options)

    setattr(module, function_name, gated)


def put_gates():
    put_gate_before(
        inputs, "load_file", lambda file, view, *_: f"{file.name} {view.get('algorithm')}".strip()
    )
    put_gate_before(inputs, "pasted_symbols", lambda *_: "paste")
    put_gate_before(inputs, "load_typed_rules", lambda *_: "rules")
    put_gate_before(content, "body", lambda view, _: f"stage {view.get('stage')}")
    put_gate_before(report, "interactive", lambda *_: "download")


if __name__ == "__main__":
    if not hasattr(page, "has_gates"):  # this script runs again for every visitor
        page.has_gates = True
        put_gates()
    page.show()
