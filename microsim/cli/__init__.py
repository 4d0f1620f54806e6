"""The command line. Each command is a thin call to the public function of the same name.

`analyses` has the commands that run a model, `tools` the others, and `options` what they share.
"""

import gc
import os
import sys

from microsim.errors import InputError


def main() -> None:
    # The work is threaded here. BLAS's own threads would only compete with it.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # Looking for them reads every installed package.
    gc.set_threshold(300_000)  # Importing makes many objects and little garbage.
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    from microsim.cli import analyses, tools  # noqa: F401  They add their commands to the app.
    from microsim.cli.options import app

    try:
        app(prog_name="microsim")
    except InputError as error:
        _fail(str(error), 2)
    except OSError as error:
        _fail(f"{error}. Whatever was saved before is whole; mend this and give the same command again.", 1)
    except MemoryError:
        _fail("There is not enough memory for this. Ask for fewer patients, draws or cycles.", 1)
    finally:
        gc.freeze()  # There is no need to collect what is about to be freed all at once.


def _fail(message: str, status: int) -> None:
    print("".join(each if each.isprintable() else repr(each)[1:-1] for each in message), file=sys.stderr)
    sys.exit(status)
