import io
import zipfile

import pytest


def spec_object(key, **values):
    entries = "".join(
        f"<ATTRIBUTE-VALUE-XHTML><DEFINITION><REF>{name}</REF></DEFINITION>"
        f"<THE-VALUE><x:div>{text}</x:div></THE-VALUE></ATTRIBUTE-VALUE-XHTML>"
        for name, text in values.items()
    )
    method = (
        "<ATTRIBUTE-VALUE-ENUMERATION><DEFINITION><REF>m</REF></DEFINITION>"
        "<VALUES><ENUM-VALUE-REF>e</ENUM-VALUE-REF></VALUES></ATTRIBUTE-VALUE-ENUMERATION>"
    )
    return f'<SPEC-OBJECT IDENTIFIER="{key}"><VALUES>{entries}{method}</VALUES></SPEC-OBJECT>'


def place(key, inside=""):
    return (
        f"<SPEC-HIERARCHY><OBJECT><SPEC-OBJECT-REF>{key}</SPEC-OBJECT-REF></OBJECT>"
        f"<CHILDREN>{inside}</CHILDREN></SPEC-HIERARCHY>"
    )


def relation(source, kind, target):
    return (
        f"<SPEC-RELATION><SOURCE><REF>{source}</REF></SOURCE><TARGET><REF>{target}</REF></TARGET>"
        f"<TYPE><REF>{kind}</REF></TYPE></SPEC-RELATION>"
    )


NAMES = {"i": "ReqIF.ForeignID", "t": "ReqIF.Text", "h": "ReqIF.ChapterName", "e": "Analysis"}
NAMES |= {"m": "Verification Method", "up": "derivedFrom", "down": "Refined by", "see": "Mentions"}
RICH = "<x:p>Within\n   5 µm <x:del>or so </x:del>per m<x:sup>2</x:sup>:</x:p><x:li>a &lt; b</x:li>"
DOCUMENT = f"""<?xml version="1.0" encoding="UTF-8"?>
<REQ-IF xmlns="http://www.omg.org/spec/ReqIF/20110401/reqif.xsd" xmlns:x="urn:xhtml">
{"".join(f'<TYPE IDENTIFIER="{key}" LONG-NAME="{name}"/>' for key, name in NAMES.items())}
<SPEC-OBJECTS>{spec_object("o0", i="1", h="Chapter")}
{spec_object("o1", i="1.1", t="Top")}
{spec_object("o2", i="1.10", t=RICH)}
{spec_object("o3", i="SYS-12", t="Derived")}
{spec_object("o4", i="SYS-13", t="Refining")}</SPEC-OBJECTS>
{relation("o3", "up", "o2")}{relation("o3", "down", "o4")}{relation("o1", "see", "o4")}
{place("o1", place("o0", place("o2")))}
</REQ-IF>"""


def zipped(text):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("module.reqif", text)
    return content.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        DOCUMENT,
        DOCUMENT.encode("utf-8-sig"),
        DOCUMENT.encode("utf-16"),
        DOCUMENT.encode("cp1252"),
        DOCUMENT.replace("UTF-8", "gb18030").encode("gb18030"),
        zipped(DOCUMENT),
    ],
    ids=["clean", "bom", "utf-16", "undeclared", "declared", "reqifz"],
)
def test_objects_links_and_nesting(importer, content):
    read = importer.read(content, name="list.reqif")
    assert {name: (each.text, each.parents) for name, each in read.items()} == {
        "1.1": ("Top", ()),
        "1.10": ("Within 5 µm per m^2:\n- a < b", ("1.1",)),
        "SYS-12": ("Derived", ("1.10",)),
        "SYS-13": ("Refining", ("SYS-12",)),
    }
    assert {each.method for each in read.values()} == {"analysis"}
    assert "1 × heading" in importer.output
    assert "1 × relation 'Mentions'" in importer.output


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (
            DOCUMENT.replace("SYS-13", "1.1"),
            "list.reqif:9: duplicate id '1.1'; first at list.reqif:5",
        ),
        (DOCUMENT[:-5], "list.reqif:12: invalid XML"),
        ("<html/>", "is not ReqIF"),
        ('<!DOCTYPE a [<!ENTITY b "c"><!ENTITY d "&b;&b;">]><REQ-IF>&d;</REQ-IF>', "has a DOCTYPE"),
        ('<!DOCTYPE a SYSTEM "beside.dtd"><REQ-IF/>', "has a DOCTYPE"),
        ("<a>" * 300, "limit of 200 levels"),
    ],
    ids=["duplicate", "cut off", "other XML", "entities", "outside", "deep"],
)
def test_refusals(importer, content, expected):
    assert expected in importer.refusal(content, name="list.reqif")
