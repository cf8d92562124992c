"""How Sphinx builds the site. `make docs` runs it."""

import subprocess
import sys

from pygments.lexers import TextLexer

import secenv

project = "secenv"
version = release = secenv.__version__

extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_copybutton"]

myst_enable_extensions = ["html_image"]
myst_heading_anchors = 3  # the anchors that GitHub gives, so that links work in both places
smartquotes = False  # or a flag's two dashes would become one

nb_execution_mode = "force"
nb_execution_timeout = 300
nb_execution_raise_on_error = True
nb_execution_in_temp = True

default_role = "literal"
autodoc_typehints = "none"
autodoc_default_options = {"members": True, "inherited-members": "tuple, BaseException, object"}
autodoc_inherit_docstrings = False  # those would be Stable-Baselines3's
napoleon_use_param = False  # so that arguments with one description share a line
napoleon_custom_sections = [("Attributes", "params_style")]
toc_object_entries_show_parents = "hide"

copybutton_prompt_text = r"\$ |>>> |\.\.\. "
copybutton_prompt_is_regexp = True

html_theme = "furo"
html_title = f"secenv {version}"
html_show_copyright = False
html_static_path = ["_static"]
html_css_files = ["site.css"]

COMMANDS = "<!-- commands -->"
# What secenv's own packages ask of results. They are no part of the public interface.
INTERNAL = {
    *("caveats", "figures", "has_failures", "hire_map", "key_columns", "main_grids"),
    *("trouble_lines", "warn_of_troubles"),
}


def add_commands(app, page, source):
    """Put every command's help where a page has the mark."""
    if COMMANDS in source[0]:
        typer = [sys.executable, "-m", "typer", "secenv.cli", "utils", "docs", "--name", "secenv"]
        text = subprocess.run(typer, check=True, capture_output=True, text=True).stdout
        source[0] = source[0].replace(COMMANDS, text[text.index("## `secenv ") :])


def skip_internal(app, what, name, member, skip, options):
    is_bare_field = (member.__doc__ or "").startswith("Alias for field number")
    return skip or is_bare_field or name in INTERNAL


def setup(app):
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", add_commands)
    app.connect("autodoc-skip-member", skip_internal)
