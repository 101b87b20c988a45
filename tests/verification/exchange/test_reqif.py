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


def alone(xhtml):
    return DOCUMENT.replace("<x:div>Top</x:div>", f"<x:div>{xhtml}</x:div>")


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


@pytest.mark.parametrize(
    ("xhtml", "text", "note"),
    [
        (
            'under <x:span style="TEXT-DECORATION: line-through">1</x:span>5',
            "under 5",
            "struck-out",
        ),
        ('shall <x:b style="display: none">not </x:b>stop', "shall stop", "hidden text"),
        ("x<x:sup>n+1</x:sup> v<x:sub>max</x:sub>", "x^(n+1) v_max", "a superscript"),
        (
            '<x:ol start="2"><x:li>a<x:ol type="i"><x:li>b</x:li><x:li>c</x:li></x:ol></x:li>'
            "<x:li><x:s>d</x:s></x:li><x:li>e</x:li></x:ol>",
            "2. a\n   i. b\n   ii. c\n4. e",
            "a list",
        ),
        (
            '<x:table><x:tbody><x:tr><x:th>Mode</x:th><x:th colspan="2">Limit</x:th></x:tr>'
            '<x:tr><x:td rowspan="2">Safe</x:td><x:td/><x:td><x:p>5</x:p></x:td></x:tr>'
            "<x:tr><x:td>1</x:td><x:td/></x:tr></x:tbody></x:table>",
            "| Mode | Limit | Limit |\n| Safe | | 5 |\n| Safe | 1 | |",
            "a table",
        ),
        (
            'as <x:object data="a.png">OLE object</x:object> shows',
            "as shows",
            "an embedded picture",
        ),
    ],
)
def test_formatted_text_says_what_a_reader_sees(importer, xhtml, text, note):
    assert importer.read(alone(xhtml), name="list.reqif")["1.1"].text == text
    assert f"list.reqif:5: text: {note}" in importer.output


def test_an_object_that_is_struck_out_is_not_live(importer):
    assert "1.1" not in importer.read(alone("<x:strike>Top</x:strike>."), name="list.reqif")
    assert "1.1 is left out: it is struck out" in importer.output


def test_the_cells_of_a_table_are_no_requirements(importer):
    table = place("o3", place("o4")).replace("HIERARCHY>", 'HIERARCHY IS-TABLE-INTERNAL="true">', 1)
    read = importer.read(DOCUMENT.replace("</REQ-IF>", f"{table}</REQ-IF>"))
    assert list(read) == ["1.1", "1.10", "SYS-12"]
    assert "1 × object that is a part of a table" in importer.output


def test_defaults_and_the_ids_of_doors(importer):
    names = {"i": "ReqIF.ForeignID", "p": "IE PUID", "t": "ReqIF.Text", "x": "ReqIF.Prefix"}
    default = '<DEFAULT-VALUE><VALUE THE-VALUE="Avionics"/></DEFAULT-VALUE>'
    definitions = "".join(f'<D IDENTIFIER="{key}" LONG-NAME="{n}"/>' for key, n in names.items())
    definitions += f'<D IDENTIFIER="o" LONG-NAME="Owner">{default}</D>'
    objects = spec_object("a", i="8da68f26-585c-4193-b6ca-a07cedff2a5c", p="PUID-1", t="a")
    objects += spec_object("b", i="12", t="b", o="Power")
    module = spec_object("module", x="SRS-").replace("SPEC-OBJECT", "SPECIFICATION")
    read = importer.read(
        f'<REQ-IF><KIND IDENTIFIER="k"><SPEC-ATTRIBUTES>{definitions}</SPEC-ATTRIBUTES></KIND>'
        + objects.replace("</SPEC-OBJECT>", "<TYPE><REF>k</REF></TYPE></SPEC-OBJECT>")
        + module.replace("</SPECIFICATION>", f"{place('b')}</SPECIFICATION></REQ-IF>")
    )
    owners = {name: each.attributes["owner"] for name, each in read.items()}
    assert owners == {"PUID-1": "Avionics", "SRS-12": "Power"}
    assert "the default is taken: 'Avionics'" in importer.output
