"""The sources in conf/references.yaml, as BibTeX and as the manual's page.

To write that page again: python -m dcopbench.analysis.references > docs/references.md
"""

import warnings
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any

import yaml

from dcopbench import catalog
from dcopbench.store.records import Record, is_hash

_INTRODUCTION = """\
# References

`dcopbench cite FILE.bib name=NAME` writes BibTeX for the sources that a folder of results used.
A row such as `max_sum.damping` applies when that parameter is set. A generator without a paper of
its own is listed with the paper whose instances it follows. Fields that we could not check are left
out. This page is made from `conf/references.yaml`.

| For | Key | Source |
|---|---|---|"""


@cache
def references() -> Mapping[str, Mapping[str, Any]]:
    """By BibTeX key."""
    found: dict[str, Any] = yaml.safe_load((catalog.conf_folder() / "references.yaml").read_bytes())
    return found


def cited_by(records: Iterable[Record]) -> dict[str, list[str]]:
    """The keys that these runs call for, each with the solvers and generators that it is for."""
    used, own = set[str](), set[str]()
    for record in records:
        for group in ("solver", "generator"):
            one = record[group]
            name = f"{group}/{one['name']}"
            # A user's code may bear a built-in's name, and a built-in may run a user's function.
            hashed = all(map(is_hash, one["revision"].split()))
            if hashed or not catalog.names_built_in(group, one):
                own.add(name)
            else:
                used |= {name, *(f"{name}.{key}" for key, value in one["params"].items() if value)}
    if own := own - {"generator/files"}:
        warnings.warn(f"yours to cite: {', '.join(sorted(own))}", stacklevel=1)
    found = {key: [n for n in entry["for"] if n in used] for key, entry in references().items()}
    return {key: names for key, names in found.items() if names}


def bibtex(cited: Mapping[str, list[str]]) -> str:
    entries = []
    for key, names in cited.items():
        entry = references()[key]
        kind = "article" if "journal" in entry else "misc"
        kind = "inproceedings" if "booktitle" in entry else kind
        fields = "".join(f"  {name} = {{{entry[name]}}},\n" for name in entry if name != "for")
        entries.append(f"% {', '.join(names)}\n@{kind}{{{key},\n{fields}}}\n")
    # BibTeX reads bytes, and would sort or abbreviate half a letter.
    return "\n".join(entries).replace("á", r"{\'a}")


def manual_page() -> str:
    lines = [_INTRODUCTION]
    for key, entry in references().items():
        names = ", ".join(f"`{name.partition('/')[2]}`" for name in entry["for"])
        venue = entry.get("journal") or entry.get("booktitle") or entry.get("howpublished") or ""
        if venue.endswith(")"):
            venue = venue[venue.rindex("(") + 1 : -1]
        place = [f"{venue} {entry.get('volume', '')}".strip(), entry.get("year")]
        parts = [entry["author"].replace(" and ", ", "), f"*{entry['title']}*", *place]
        text = ", ".join(map(str, filter(None, parts)))
        text = text.translate(str.maketrans("`", "'", "{}"))
        lines.append(f"| {names} | `{key}` | {text} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    print(manual_page(), end="")
