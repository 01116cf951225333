"""Where the program starts."""

import gc


def main() -> None:
    # Modules and records hold no garbage. Scanning them for some slows start-up and large imports.
    gc.set_threshold(100_000)
    from drilltrack.cli.main import run

    try:
        run()
    finally:
        gc.freeze()


if __name__ == "__main__":
    main()
