"""Runs inside Blender, which has not installed the add-on: character_host.py -- JOB_FILE"""

import importlib
import importlib.util
import json
import os
import sys
from pathlib import Path

sys.dont_write_bytecode = True
job = json.loads(Path(sys.argv[-1]).read_text("utf-8"))
importlib.import_module("bpy")

# By its file, since the folder that it is in holds packages for another Python.
spec = importlib.util.spec_from_file_location("quatwise", job["add_on"])
assert spec
assert spec.loader
add_on = sys.modules["quatwise"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(add_on)
add_on.register()

batch = importlib.import_module("quatwise.blender.character.batch")
try:
    answer = batch.run(job, lambda: print("@quatwise step", flush=True))
except batch.RefusalError as refusal:
    answer = {"refusal": "\n".join(refusal.lines)}
Path(job["answer"]).write_text(json.dumps(answer), "utf-8")
os._exit(0)  # as a module, Blender may hang or crash while Python ends
