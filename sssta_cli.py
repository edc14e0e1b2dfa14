"""The `sssta` command. It finds `experiments` by path, so a user's own module cannot hide it."""

import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path


def load_experiments() -> None:
    spec = spec_from_file_location("experiments", Path(__file__).parent / "experiments/__init__.py")
    assert spec and spec.loader
    sys.modules[spec.name] = module = module_from_spec(spec)
    spec.loader.exec_module(module)


def main() -> int:
    load_experiments()
    from experiments import cli

    return cli.main(sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())
