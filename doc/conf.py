"""Sphinx's settings for the manual."""

from importlib.metadata import version as installed_version

from pygments.lexer import RegexLexer, bygroups, using
from pygments.lexers.python import PythonLexer
from pygments.token import Generic

project = "sage_pcurvature"
release = installed_version("sage-pcurvature")

extensions = ["sphinx.ext.autodoc"]
exclude_patterns = ["_build"]
default_role = "math"  # as in Sage's docstrings
highlight_language = "sage"

autodoc_member_order = "bysource"
autodoc_typehints = "none"

html_theme = "furo"
html_title = f"{project} {release}"
html_show_copyright = False
mathjax3_config = {
    "tex": {"macros": {"ZZ": r"\mathbf{Z}", "QQ": r"\mathbf{Q}", "GF": [r"\mathbf{F}_{#1}", 1]}}
}

_PROMPTS = [
    (r"(sage: |\.\.\.\.: )(.*\n)", bygroups(Generic.Prompt, using(PythonLexer))),
    (r".*\n", Generic.Output),
]


class SagePrompt(RegexLexer):
    """Lines typed at Sage's prompt, and their output."""

    tokens = {"root": _PROMPTS}  # noqa: RUF012


def setup(app):
    app.add_lexer("sage", SagePrompt)
