"""The notes on many files of one kind, such as one for each year, said once."""

from collections import defaultdict

from nspp_geo.text.messages import Message

_FEWEST_TABLES = 3


def say_once(notes: list[Message], tables: list[str]) -> list[Message]:
    """Join the notes that every table has, and those on archives' members. The others stay as they are."""
    if len(tables) < _FEWEST_TABLES:
        return notes
    groups = defaultdict[str, list[Message]](list)
    for note in notes:
        values = {name: value for name, value in note.values.items() if name not in ("file", "member")}
        groups[repr((note.code, values))].append(note)
    return [note for group in groups.values() for note in _joined(group, tables)]


def _joined(alike: list[Message], tables: list[str]) -> list[Message]:
    first = alike[0]
    if first.code == "table.read_member" and len(alike) > 1:
        return [Message("table.read_members", members=[note.values["member"] for note in alike])]
    if [note.values.get("file") for note in alike] != tables:
        return alike
    files = Message("events.like_the_others", file=tables[0], others=len(tables) - 1)
    return [Message(first.code, **first.values | {"file": files})]
