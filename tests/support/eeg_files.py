"""Writes files of other EEG systems as their specifications give them, odd forms included."""

import struct

import numpy as np
from scipy.io import savemat

_EDF_SIGNAL_WIDTHS = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
_BRAINVISION_TYPES = {"IEEE_FLOAT_32": "<f4", "INT_16": "<i2", "UINT_16": "<u2", "INT_32": "<i4"}
_NEUROSCAN_UV_PER_COUNT = 0.01


def _of(setting, label, default=None):
    """A setting is one value for every channel, or a dict by label."""
    return setting.get(label, default) if isinstance(setting, dict) else setting


def _field(value, width, codec="ascii"):
    return str(value).encode(codec).ljust(width)[:width]


def _annotation_records(record_starts_s, annotations, codec):
    """Each annotation goes into the last record that starts before it."""
    records = [f"+{start_s:.7f}\x14\x14\0".encode() for start_s in record_starts_s]
    for onset_s, text, *duration_s in annotations:
        lasting = f"\x15{duration_s[0]:.7f}" if duration_s else ""
        index = max(np.searchsorted(record_starts_s, onset_s, "right") - 1, 0)
        records[index] += f"{onset_s:+.7f}{lasting}\x14{text}\x14\0".encode(codec)
    return records


def write_edf(
    path,
    signals,
    rate_hz,
    *,
    unit="uV",
    words=("Status",),
    annotations=(),
    record_starts_s=None,
    record_s=1,
    variant=None,
    n_records=None,
    codec="utf-8",
):
    """EDF, or BDF if `path` ends so. `signals` are {label: values} or such pairs, in whole records.

    `rate_hz` and `unit` may be dicts by label. The signals named in `words` are stored as the integers that they are.
    `annotations` are (onset_s, text) or (onset_s, text, duration_s). `record_starts_s` make the file EDF+D, unless
    `variant` is "+C". `n_records` is what the header claims.
    """
    is_bdf = path.suffix.lower() == ".bdf"
    n_bytes = 3 if is_bdf else 2
    top = 2 ** (8 * n_bytes - 1) - 1
    headers, blocks = [], []
    for label, values in signals.items() if isinstance(signals, dict) else signals:
        per_record = round(_of(rate_hz, label) * record_s)
        if label in words:
            ranges, counts = (-top - 1, top, -top - 1, top), np.asarray(values)
        else:
            limit = f"{1.1 * np.abs(values).max() or 1:.1e}"
            ranges, counts = (f"-{limit}", limit, -top, top), np.rint(np.asarray(values) / float(limit) * top)
        headers.append((label, "", _of(unit, label, "uV"), *ranges, "", per_record, ""))
        stored = counts.astype("<i4").view("u1").reshape(-1, 4)[:, :n_bytes]
        blocks.append(stored.reshape(-1, per_record * n_bytes))

    name = "BDF" if is_bdf else "EDF"
    if variant is None:
        variant = "+D" if record_starts_s is not None else "+C" if len(annotations) else ""
    if variant:
        starts_s = record_s * np.arange(len(blocks[0])) if record_starts_s is None else record_starts_s
        records = _annotation_records(starts_s, annotations, codec)
        per_record = max(map(len, records)) // n_bytes + 1
        headers.append((f"{name} Annotations", "", "", -1, 1, -top - 1, top, "", per_record, ""))
        padded = b"".join(record.ljust(per_record * n_bytes, b"\0") for record in records)
        blocks.append(np.frombuffer(padded, "u1").reshape(len(records), -1))

    head = b"\xffBIOSEMI" if is_bdf else _field(0, 8)
    head += _field("X X X X", 80) + _field("Startdate 01-JAN-2020 X X X", 80) + b"01.01.2010.00.00"
    head += _field(256 * (len(headers) + 1), 8) + _field(name + variant if variant else "24BIT" * is_bdf, 44)
    head += _field(len(blocks[0]) if n_records is None else n_records, 8) + _field(record_s, 8)
    head += _field(len(headers), 4)
    for width, values in zip(_EDF_SIGNAL_WIDTHS, zip(*headers, strict=True), strict=True):
        head += b"".join(_field(value, width, codec) for value in values)
    path.write_bytes(head + np.hstack(blocks).tobytes())
    return path


def _ascii_table(labels, values, decimal, vectorized):
    """With the labels in a first column or a first line, as Analyzer exports them."""
    rows = [[f"{value:.4f}".replace(".", decimal) for value in row] for row in (values if vectorized else values.T)]
    lines = [[label, *row] for label, row in zip(labels, rows, strict=True)] if vectorized else [labels, *rows]
    return "".join(" ".join(line) + "\r\n" for line in lines)


def write_brainvision(
    path,
    signals,
    rate_hz,
    *,
    unit="µV",
    markers=(),
    coordinates=None,
    form="IEEE_FLOAT_32",
    resolution=1,
    vectorized=False,
    decimal=".",
    inner_stem=None,
    common=None,
    codec="utf-8",
):
    """`path` is the .vhdr. `signals` are {label: values}, and `unit` may be a dict by label.

    `markers` are (type, description, sample from 0) or the same with a length in samples; the opening `New Segment` is
    added. `coordinates` are {label: (radius, theta, phi)}, and 0,0,0 for the rest. `form` is a BinaryFormat or "ASCII".
    `inner_stem` is what the header calls its companions. `common` adds to or replaces the keys of [Common Infos].
    """
    labels = list(signals)
    values = np.array(list(signals.values()), float) / resolution
    stem = inner_stem or path.stem
    codepage = "UTF-8" if codec == "utf-8" else "ANSI"
    keys = {
        "Codepage": codepage,
        "DataFile": f"{stem}.eeg",
        "MarkerFile": f"{stem}.vmrk",
        "DataFormat": "ASCII" if form == "ASCII" else "BINARY",
        "DataOrientation": "VECTORIZED" if vectorized else "MULTIPLEXED",
        "NumberOfChannels": len(labels),
        "SamplingInterval": 1e6 / rate_hz,
    }
    if vectorized or form == "ASCII":
        keys["DataPoints"] = values.shape[1]
    lines = ["Brain Vision Data Exchange Header File Version 1.0", "[Common Infos]"]
    lines += [f"{key}={value}" for key, value in (keys | (common or {})).items() if value is not None]
    if form == "ASCII":
        lines += ["[ASCII Infos]", f"DecimalSymbol={decimal}"]
        lines += [f"SkipLines={int(not vectorized)}", f"SkipColumns={int(vectorized)}"]
        data = _ascii_table(labels, values, decimal, vectorized).encode(codec)
    else:
        lines += ["[Binary Infos]", f"BinaryFormat={form}"]
        stored = values if "FLOAT" in form else np.rint(values)
        data = (stored if vectorized else stored.T).astype(_BRAINVISION_TYPES[form]).tobytes()
    lines.append("[Channel Infos]")
    lines += [f"Ch{n}={label},,{resolution},{_of(unit, label, 'µV')}" for n, label in enumerate(labels, 1)]
    if coordinates is not None:
        lines.append("[Coordinates]")
        lines += [
            f"Ch{n}=" + ",".join(map(str, coordinates.get(label, (0, 0, 0)))) for n, label in enumerate(labels, 1)
        ]

    marks = ["Brain Vision Data Exchange Marker File, Version 1.0", "[Common Infos]", f"Codepage={codepage}"]
    marks += [f"DataFile={stem}.eeg", "[Marker Infos]"]
    for n, (kind, description, sample, *length) in enumerate([("New Segment", "", 0), *markers], 1):
        marks.append(f"Mk{n}={kind},{description},{sample + 1},{length[0] if length else 1},0")
    path.write_bytes("\r\n".join([*lines, ""]).encode(codec))
    path.with_suffix(".vmrk").write_bytes("\r\n".join([*marks, ""]).encode(codec))
    path.with_suffix(".eeg").write_bytes(data)
    return path


def write_neuroscan(path, signals_uv, rate_hz, *, events=(), n_bytes=2, n_samples=None, event_table=True):
    """A .cnt whose counts are 0.01 µV. `signals_uv` are {label: values}, and `n_samples` is what the header claims.

    `events` are (sample, code), or the same with the byte whose upper half is 0xC to reject, 0xD to accept and 0xE
    where recording was stopped and started. With no `event_table`, the file is as a crash leaves it.
    """
    counts = np.rint(np.array(list(signals_uv.values())).T / _NEUROSCAN_UV_PER_COUNT).astype(f"<i{n_bytes}")
    head = bytearray(900 + 75 * len(signals_uv))
    head[:11], head[225:233], head[235:243] = b"Version 3.0", b"01/01/20", b"10:00:00"
    struct.pack_into("<H4xH", head, 370, len(signals_uv), rate_hz)
    struct.pack_into("<i", head, 864, len(counts) if n_samples is None else n_samples)
    struct.pack_into("<ifi", head, 886, len(head) + counts.nbytes if event_table else 0, 0, 1)
    for n, label in enumerate(signals_uv):
        start = 900 + 75 * n
        struct.pack_into("10s", head, start, label.encode("latin-1"))
        struct.pack_into("<ff", head, start + 19, n + 1, n * n + 1)
        struct.pack_into("<f", head, start + 59, 204.8)
        struct.pack_into("<f", head, start + 71, _NEUROSCAN_UV_PER_COUNT)
    table = struct.pack("<Bii", 2, 19 * len(events), 0)
    for sample, code, *flags in events:
        after = len(head) + (sample + 1) * len(signals_uv) * n_bytes
        table += struct.pack("<HBBi11x", code, 0, flags[0] if flags else 0, after)
    path.write_bytes(head + counts.tobytes() + table * event_table)
    return path


def write_gdf(path, signals, rate_hz, *, unit="uV", events=(), version="2.10"):
    """In records of one second, as float32. `rate_hz` and `unit` may be dicts by label. `events` are (sample, code)."""
    n = len(signals)
    is_first = version < "1.9"
    per_record = [_of(rate_hz, label) for label in signals]
    blocks = [np.asarray(values, "<f4").reshape(-1, _of(rate_hz, label)) for label, values in signals.items()]
    head = bytearray(f"GDF {version}".encode().ljust(256, b"\0"))
    struct.pack_into("<q", head, 184, 256 * (n + 1) if is_first else n + 1)
    struct.pack_into("<qIII", head, 236, len(blocks[0]), 1, 1, n)
    head += b"".join(_field(label, 16) for label in signals) + bytes(80 * n)
    units = [_of(unit, label, "uV") for label in signals]
    if is_first:
        head += b"".join(_field(own, 8) for own in units)
    else:
        head += bytes(6 * n) + np.array([{"uV": 4275, "mV": 4274, "nV": 4276}[own] for own in units], "<u2").tobytes()
    head += np.repeat([-1000.0, 1000.0], n).tobytes()
    head += np.repeat([-1000, 1000], n).astype("<i8" if is_first else "<f8").tobytes() + bytes(80 * n)
    head += np.array([*per_record, *[16] * n], "<u4").tobytes() + bytes(32 * n)
    if is_first:
        table = b"\x01" + max(per_record).to_bytes(3, "little") + struct.pack("<I", len(events))
    else:
        table = b"\x01" + len(events).to_bytes(3, "little") + struct.pack("<f", max(per_record))
    table += np.array([sample + 1 for sample, _ in events], "<u4").tobytes()
    table += np.array([code for _, code in events], "<u2").tobytes()
    path.write_bytes(head + np.hstack(blocks).tobytes() + table)
    return path


def write_eeglab(path, signals_uv, rate_hz, *, events=(), first_s=0.0, fdt_name=None, types=None):
    """`signals_uv` are {label: values}, each (n_samples,) or (n_epochs, n_samples), and `types` are by label.

    `events` are (type, latency from 1, duration in samples). With `fdt_name`, which is what the dataset calls it, the
    samples go to an .fdt file with the stem of `path`.
    """
    data = np.array([np.atleast_2d(values).T for values in signals_uv.values()], "<f4")
    n_channels, n_samples, n_epochs = data.shape
    locations = [(label, _of(types, label) or "") for label in signals_uv]
    dataset = {"nbchan": n_channels, "pnts": n_samples, "trials": n_epochs, "srate": rate_hz, "xmin": first_s}
    dataset["chanlocs"] = np.array(locations, [("labels", "O"), ("type", "O")])
    dataset["event"] = np.array(list(events), [("type", "O"), ("latency", "O"), ("duration", "O")])
    dataset["data"] = fdt_name or (data if n_epochs > 1 else data[..., 0])
    if fdt_name:
        path.with_suffix(".fdt").write_bytes(data.tobytes("F"))
    savemat(path, {"EEG": dataset}, appendmat=False)
    return path


def write_nihon_kohden(path, blocks_uv, rate_hz, sockets):
    """The .EEG file alone. Each of `blocks_uv` is (n_channels, n_samples), in whole tenths of a second."""
    content = bytearray(6142)
    content[:16] = content[129:145] = b"EEG-1100A V01.00"
    struct.pack_into("<BI", content, 145, 1, 1024)
    content[1024 + 17] = len(blocks_uv)
    for number, block_uv in enumerate(blocks_uv):
        struct.pack_into("<I", content, 1024 + 18 + 20 * number, len(content))
        content += struct.pack("<B25xHI6xB", 1, rate_hz, 10 * block_uv.shape[1] // rate_hz, len(sockets))
        content += b"".join(struct.pack("<B9x", socket) for socket in sockets)
        counts = np.vstack([np.rint(block_uv * 32768 / 3200) + 32768, np.zeros(block_uv.shape[1])])
        content += counts.T.astype("<u2").tobytes()
    path.write_bytes(content)
    return path
