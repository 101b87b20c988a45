"""`review.pdf`, typeset by Typst with its built-in fonts and no packages, so with no network.

The template gets everything as JSON strings, which Typst never reads as markup.
"""

import json
from pathlib import Path

import typst

from verification.errors import InputError
from verification.review.dossier import Dossier
from verification.review.manifest import file_hash
from verification.review.pdf_content import pdf_content
from verification.runs.store import RUN_FILE

_TEMPLATES = Path(__file__).with_name("templates")


def render_pdf(dossier: Dossier, folder: Path) -> bytes:
    """Typeset the report. `folder` holds the run's figures, and is all that Typst can read."""
    names = {figure.image for page in dossier.run.evidence for figure in page.figures}
    images = {
        name for name in names if name in dossier.run.attachments and (folder / name).exists()
    }
    results_hash = file_hash(folder / RUN_FILE)
    compiler = typst.Compiler(root=folder)
    source = b"\n".join((_TEMPLATES / name).read_bytes() for name in ("style.typ", "review.typ"))
    try:
        try:
            return _compile(compiler, source, pdf_content(dossier, images, results_hash))
        except typst.TypstError:
            readable = {name for name in images if _is_readable(compiler, name)}
            return _compile(compiler, source, pdf_content(dossier, readable, results_hash))
    except typst.TypstError as error:
        raise InputError(f"the PDF could not be typeset: {error}") from None


def _is_readable(compiler: typst.Compiler, image: str) -> bool:
    try:
        _compile(compiler, b"#image(json(bytes(sys.inputs.content)))", f"/{image}")
    except typst.TypstError:
        return False
    return True


def _compile(compiler: typst.Compiler, source: bytes, content: object) -> bytes:
    text = json.dumps(content, ensure_ascii=False).encode(errors="replace").decode()
    document = compiler.compile(source, format="pdf", sys_inputs={"content": text})
    assert isinstance(document, bytes)
    return document
