"""Where the program starts."""

import gc


def main() -> None:
    # Collect garbage less often. Modules and records make no reference cycles, so scanning them
    # would only slow down startup and large imports.
    gc.set_threshold(100_000)
    from drilltrack.cli.main import run

    try:
        run()
    finally:
        # Skip the final collection, since the process is about to exit.
        gc.freeze()


if __name__ == "__main__":
    main()
