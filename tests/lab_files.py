"""Made-up mice, and the files in which a lab might keep them."""

import io
import json
import zipfile

import numpy as np

RNG = np.random.default_rng(24)
# (group, mouse, time)
X = RNG.normal(20, 2, (2, 4, 3)).round(2)
NAMES, TIMES = ["WT", "KO"], [0, 7, 14]


def by_time(gap=(), label=lambda t: t):
    return [[label(t), *X[0, :, i], *gap, *X[1, :, i]] for i, t in enumerate(TIMES)]


def pzfx(kind="TwoWay", form="replicates", start=""):
    def subcolumn(cells, struck=()):
        marks = [' Excluded="1"' * (i in struck) for i in range(len(cells))]
        own = "".join(f"<d{m}>{x}</d>" for m, x in zip(marks, cells, strict=True))
        return f"<Subcolumn>{own}</Subcolumn>"

    if kind == "OneWay":
        parts = [
            subcolumn([str(x).replace(".", ",") for x in own], [g])
            for g, own in enumerate(X[:, :, 0])
        ]
        rows = ""
    else:
        parts = [
            "".join(subcolumn(own, [1] * (g + m == 0)) for m, own in enumerate(X[g]))
            for g in (0, 1)
        ]
        rows = f"<XColumn><Title>Day</Title>{subcolumn(TIMES)}</XColumn>"
    columns = "".join(
        f"<YColumn><Title><TextAlign><B>{name}</B></TextAlign></Title>{part}</YColumn>"
        for name, part in zip(NAMES, parts, strict=True)
    )
    return io.BytesIO(
        f'<?xml version="1.0"?>{start}<GraphPadPrismFile '
        'xmlns="http://graphpad.com/prism/Prism.htm">'
        f'<Table TableType="{kind}" YFormat="{form}"><Title>Mass</Title>{rows}{columns}</Table>'
        "</GraphPadPrismFile>".encode()
    )


def excluding(rows):
    return {"cellAttributes": [{"rows": rows, "attributes": ["EXCLUDED"]}]}


def prism(**damage):
    """With the keys that Prism 10 writes for an XY table of replicates."""
    members = {
        "document.json": {"sheets": {"data": ["s"]}},
        "data/sheets/s/sheet.json": {
            "title": "Mass",
            "table": {
                "uid": "t",
                "format": "xy",
                "dataFormat": "y_replicates",
                "replicatesCount": 4,
                "xDataSet": "x",
                "dataSets": NAMES,
            },
        },
        "data/sets/x.json": {"title": "Day"},
        "data/sets/WT.json": {
            "title": {"string": "WT"},
            "format": "y_replicates",
            "replicate ranges": [
                {"range": "0", "replicate": excluding("1")},
                {"range": "1~3", "replicate": {}},
            ],
        },
        "data/sets/KO.json": {"title": "KO"},
    } | damage
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, json.dumps(content))
        archive.writestr(
            "data/tables/t/data.csv", "\n".join(",".join(map(str, row)) for row in by_time())
        )
    out.seek(0)
    return out
