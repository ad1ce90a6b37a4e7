"""The stored studies as Markdown, and as one page that needs no other file."""

from base64 import b64encode
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from typing import Any

from cav_coordinator.analysis.summary import GENERATOR
from cav_coordinator.studies.benchmark.record import Record
from cav_coordinator.studies.benchmark.results import shown

MARK = f"<!-- {GENERATOR} benchmark -->"
TARGET_HEADINGS = ("Target", "Measured", "Wanted", "Verdict")
STYLE = """
:root { color-scheme: light dark; }
body { max-width: 72rem; margin: auto; padding: 1rem; font: 0.95rem/1.45 system-ui, sans-serif; }
h2 { margin-top: 2.5rem; }
img { max-width: 100%; }
div { overflow-x: auto; }
table { margin: 1rem 0; border-collapse: collapse; font-variant-numeric: tabular-nums; }
caption { text-align: left; font-weight: 600; }
th, td { padding: 0.2rem 0.6rem; border-bottom: 1px solid #8884; text-align: right; }
:is(th, td):first-child { text-align: left; }
.missed { color: #e0383f; font-weight: 600; }
"""


def tables_of(record: Record) -> Iterator[tuple[str, list[list[str]]]]:
    """Each table's caption and its rows of text, headings first. The targets come last."""
    for table in record["tables"]:
        yield table["caption"], _texts([table["headings"], *table["rows"]])
    if record["targets"]:
        yield "Targets", _texts([TARGET_HEADINGS, *(each.values() for each in record["targets"])])


def markdown(records: Mapping[str, Record]) -> str:
    blocks = [MARK, "# Benchmark"]
    for name, record in records.items():
        blocks += [f"## {record['title']}", f"    {record['command']}", _provenance(record)]
        for caption, (headings, *rows) in tables_of(record):
            lines = (headings, ["---"] * len(headings), *rows)
            blocks += [f"{caption}:", "\n".join(f"| {' | '.join(line)} |" for line in lines)]
        blocks += [*record["notes"], f"![{record['title']}]({name}.png)"]
    return "\n\n".join(blocks) + "\n"


def page(records: Mapping[str, Record], pictures: Mapping[str, bytes]) -> str:
    parts = [
        f'<!doctype html>{MARK}<html lang="en"><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>Benchmark</title><style>{STYLE}</style><h1>Benchmark</h1><ul>",
    ]
    for name, record in records.items():
        missed = [each["name"] for each in record["targets"] if each["verdict"] == "MISSED"]
        flag = f' <span class="missed">Missed: {escape("; ".join(missed))}</span>' * bool(missed)
        parts.append(f'<li><a href="#{name}">{escape(record["title"])}</a>{flag}')
    parts.append("</ul>")
    for name, record in records.items():
        title = escape(record["title"])
        parts.append(f'<h2 id="{name}">{title}</h2><p><code>{escape(record["command"])}</code>')
        parts.append(f"<br><small>{escape(_provenance(record))}</small>")
        if name in pictures:
            data = b64encode(pictures[name]).decode()
            parts.append(f'<p><img alt="{title}" src="data:image/png;base64,{data}">')
        parts += [_html_table(*table) for table in tables_of(record)]
        parts += [f"<p>{escape(note)}" for note in record["notes"]]
    return "\n".join(parts) + "\n"


def _texts(rows: Sequence[Any]) -> list[list[str]]:
    return [[shown(cell) for cell in row] for row in rows]


def _provenance(record: Record) -> str:
    facts = ", ".join(f"{name} {value}" for name, value in record["machine"].items())
    took = f"{record['wall_s']:.0f} s, {record['cpu_s']:.0f} s of CPU time"
    return f"{record['date']}; {took}; {facts}."


def _html_table(caption: str, rows: list[list[str]]) -> str:
    lines = (
        "<tr"
        + ' class="missed"' * ("MISSED" in row)
        + ">"
        + "".join(f"<{'td' if k else 'th'}>{escape(cell)}" for cell in row)
        for k, row in enumerate(rows)
    )
    return f"<div><table><caption>{escape(caption)}</caption>{''.join(lines)}</table></div>"
