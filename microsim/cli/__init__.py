"""The command line. Each command is a thin call to the public function of the same name.

`analyses` has the commands that run a model, `tools` the others, and `options` what they share. `console` fits what is
printed to the terminal, and `stopping` answers Ctrl-C.
"""

import gc
import os
import sys

from microsim.cli import console
from microsim.cli.stopping import INTERRUPTED, ended_by_ctrl_c
from microsim.errors import InputError

_LONGEST_WINDOWS_PATH = 247  # Of a folder, unless long paths have been turned on.


def main() -> None:
    # The work is threaded here. BLAS's own threads would only compete with it.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # Looking for them reads every installed package.
    gc.set_threshold(300_000)  # Importing makes many objects and little garbage.
    console.prepare()
    try:
        with ended_by_ctrl_c(0 if sys.argv[1:2] == ["explore"] else INTERRUPTED):
            from microsim.cli import analyses, tools  # noqa: F401  They add their commands to the app.
            from microsim.cli.options import app

            app(prog_name="microsim")
    except InputError as error:
        _fail(str(error), 2)
    except OSError as error:
        _fail(f"{_explained(error)}. Whatever was saved before is whole; mend this and give the same command again.", 1)
    except MemoryError:
        _fail("There is not enough memory for this. Ask for fewer patients, draws or cycles.", 1)
    except SystemExit as ending:
        if ending.code == 2:
            console.advise_on_quotes(sys.argv[1:])
        raise
    finally:
        gc.freeze()  # There is no need to collect what is about to be freed all at once.


def _explained(error: OSError) -> str:
    """Windows says of a path that is too long only that it cannot be found."""
    too_long = error.filename and len(os.path.abspath(str(error.filename))) > _LONGEST_WINDOWS_PATH
    if sys.platform == "win32" and isinstance(error, FileNotFoundError) and too_long:
        return f"{error}. This path may be too long for Windows, so choose a shorter one with --out"
    return str(error)


def _fail(message: str, status: int) -> None:
    print("".join(each if each.isprintable() else repr(each)[1:-1] for each in message), file=sys.stderr)
    if status == 2:
        console.advise_on_quotes(sys.argv[1:])
    sys.exit(status)
