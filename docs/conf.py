"""The manual as a site, for `make docs`.

The pages are plain Markdown, to be read in a repository browser too. So the site's source is the
whole repository, where their relative links hold, and all that is Sphinx's own is added here.
"""

import re
import shutil
from html import escape
from importlib import metadata
from pathlib import Path
from urllib.parse import quote, unquote

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

NAVIGATION = {
    "Getting started": "terms your-own-algorithm ranking",
    "Running experiments": "sweeps hydra results publishing figures clusters",
    "Writing algorithms": "agents variants",
    "Solvers, problems and metrics": "solvers generators formats metrics",
    "Complete solvers": "solvers/memory-bounded solvers/hard-constraints solvers/asymmetric"
    " solvers/complete solvers/searches",
    "Incomplete solvers": "solvers/incomplete solvers/local solvers/newer solvers/sampling"
    " solvers/max-sum",
    "Our results": "reproduction illustrations performance",
    "Reference": "python reference records references",
    "Development": "contributing architecture",
}

project = "dcopbench"
release = metadata.version(project)
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "README"
include_patterns = ["README.md", "docs/**.md"]
exclude_patterns = [".*", "build", "plots", "results"]
myst_heading_anchors = 6
highlight_language = "text"

default_role = "code"
add_module_names = False
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # Our aliases, such as ArrayLike, would be spelt out over many lines.
napoleon_attr_annotations = False
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"{project} {release}"
html_show_copyright = False
html_copy_source = False
html_static_path = ["site.css"]
html_css_files = ["site.css"]


def add_directives(app: Sphinx, page: str, source: list[str]) -> None:
    """Caption the code blocks that name their file, and give the front page the navigation."""
    titled = r'^```(\w+) title="(.+)"$'
    source[0] = re.sub(titled, r"```{code-block} \1\n:caption: \2", source[0], flags=re.M)
    if page == root_doc:
        for group, pages in NAVIGATION.items():
            entries = "".join(f"docs/{name}\n" for name in pages.split())
            source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {group}\n\n{entries}```\n"


def index_terms(app: Sphinx, tree: nodes.document) -> None:
    """Index what the page of terms sets in bold, so that a search shows the definition first."""
    if app.env.docname == "docs/terms":
        for term in list(tree.findall(nodes.strong)):
            anchor = nodes.make_id(f"term {term.astext()}")
            term["ids"].append(anchor)
            term.parent.append(
                addnodes.index(entries=[("single", term.astext(), anchor, "main", None)])
            )


def carry_linked_files(app: Sphinx, tree: nodes.document) -> None:
    """Copy the files and folders that a page links to into the site, at the same relative place.

    A link to something that does not exist is left for MyST to report.
    """
    folder = (app.srcdir / app.env.docname).parent
    kinds = addnodes.download_reference, addnodes.pending_xref
    for link in list(tree.findall(lambda node: isinstance(node, kinds))):
        if link.get("reftype") != "myst" or link.get("refdomain") == "doc":
            continue
        address, mark, anchor = link["reftarget"].partition("#")
        target = (folder / unquote(address)).resolve()
        if not (address and target.exists() and target.is_relative_to(app.srcdir)):
            continue
        copy = app.outdir / target.relative_to(app.srcdir)
        copy.parent.mkdir(parents=True, exist_ok=True)
        if target.is_dir():
            ignore = shutil.ignore_patterns("__pycache__")
            shutil.copytree(target, copy, ignore=ignore, dirs_exist_ok=True)
            write_listing(copy)
            address = f"{address.rstrip('/')}/index.html"
        else:
            shutil.copyfile(target, copy)
        link.replace_self(nodes.reference("", "", *link.children, refuri=address + mark + anchor))


def write_listing(folder: Path) -> None:
    """A page that stands in for a repository browser's view of the folder."""
    page = folder / "index.html"
    files = [path.relative_to(folder) for path in folder.rglob("*") if path.is_file()]
    names = [path.as_posix() for path in sorted(files, key=lambda path: (len(path.parts), path))]
    items = (f'<li><a href="{quote(n)}">{escape(n)}</a>\n' for n in names if n != page.name)
    head = f'<!doctype html><meta charset="utf-8"><title>{escape(folder.name)}</title>'
    page.write_text(f"{head}\n<ul>\n{''.join(items)}</ul>\n", encoding="utf-8")


def write_front_page(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        shutil.copyfile(app.outdir / f"{root_doc}.html", app.outdir / "index.html")


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_directives)
    app.connect("doctree-read", carry_linked_files, priority=400)  # Before Sphinx's downloads.
    app.connect("doctree-read", index_terms, priority=400)
    app.connect("build-finished", write_front_page)
