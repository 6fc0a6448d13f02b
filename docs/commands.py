"""An MkDocs hook that puts every command's own help into the reference."""

from typer.testing import CliRunner

from goldenhour.cli import COMMANDS, app


def on_page_markdown(markdown: str, **_: object) -> str:
    if "<!-- commands -->" not in markdown:
        return markdown
    helps = (CliRunner().invoke(app, [name, "--help"], prog_name="goldenhour") for name in COMMANDS)
    pairs = zip(COMMANDS, helps, strict=True)
    sections = (f"## {name}\n\n```text\n{result.output}```" for name, result in pairs)
    return markdown.replace("<!-- commands -->", "\n\n".join(sections))
