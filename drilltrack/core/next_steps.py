"""What an error or a warning suggests doing next.

The terminal shows a next step as a command, and a page shows it as a link. Each has a table
with a row for every `Task`, in its own `plumbing/next_steps.py`.
"""

from datetime import date
from enum import Enum, auto
from typing import NamedTuple, Protocol


class Task(Enum):
    # The database and its offices
    ADD_OFFICE = auto()
    ADD_REGION = auto()
    LIST_OFFICES = auto()
    BACK_UP = auto()
    CHECK_DATABASE = auto()
    RESTORE = auto()
    PURGE = auto()
    # Rules and settings
    LIST_PACKS = auto()
    LIST_ELEMENTS = auto()
    EXPLAIN = auto()
    TRACK_ELEMENT = auto()
    EXEMPT_OFFICE = auto()
    SHOW_SETTINGS = auto()
    LIST_SETTINGS = auto()
    SET_START = auto()
    SET_EMAIL = auto()
    SET_SHIFT = auto()
    SET_NEIGHBORS = auto()
    # Drills and plans
    LOG_DRILL = auto()
    LIST_DRILLS = auto()
    AMEND_DRILL = auto()
    VOID_DUPLICATE = auto()
    LIST_ACTIONS = auto()
    ADD_PLAN = auto()
    LIST_PLANS = auto()
    SHOW_PLAN = auto()
    CLOSE_PLAN = auto()
    REOPEN_PLAN = auto()
    DO_AGAIN = auto()
    MAKE_FEED = auto()
    # People
    LIST_STAFF = auto()
    IMPORT_STAFF = auto()
    ADD_PERSON = auto()
    EDIT_PERSON = auto()
    SET_JOINED = auto()
    REMOVE_PERSON = auto()
    TRANSFER_PERSON = auto()
    EXCUSE_TRANSFERRED = auto()
    MAKE_LINK = auto()
    LIST_GUESTS = auto()
    LIST_USERS = auto()
    # Imports and bundles
    LIST_IMPORTS = auto()
    UNDO_IMPORT = auto()
    LIST_CONFLICTS = auto()
    EXPORT_BUNDLE = auto()


class Record(Protocol):
    """A drill, a plan or a person, identified the way that commands and addresses need it."""

    @property
    def id(self) -> str: ...
    @property
    def office(self) -> str: ...
    @property
    def number(self) -> int: ...


class NextStep(NamedTuple):
    #: A short instruction with no period at the end, such as "Void the duplicate".
    advice: str
    #: None means trying the same request again, with one of `options`.
    task: Task | None = None
    options: tuple[str, ...] = ()
    # What the task is about, as far as that is known.
    office: str | None = None
    region: str | None = None
    record: Record | None = None
    element: str | None = None
    person: str | None = None
    day: date | None = None
    shift: str | None = None
    import_id: int | None = None
    #: The office that a person is moving to.
    to: str | None = None


def retry_with(advice: str, *options: str) -> NextStep:
    """Suggest the same request with another option. Only the terminal shows the options."""
    return NextStep(advice, options=options)
