"""Images for tests: cases for them, a TIFF writer, and the equations solved densely."""
import struct
import zlib

import numpy as np

CASE = """
[parameters]
k = 10
Rc = 0.5

[mesh]
file = "scan.npy"
voxel = 1

[materials]
matrix = { values = 0, conductivity = 1 }
filler = { values = { from = 1 }, conductivity = "k" }

[contacts.skin]
between = ["matrix", "filler"]
resistance = "Rc"

[homogenization]

[accuracy]
estimate = false
"""


def sets(**keys):
    """--set arguments; two underscores in a name stand for a dot."""
    return [word for key, value in keys.items()
            for word in ("--set", f"{key.replace('__', '.')}={value}")]


def blobs(shape, seed, fraction=0.4):
    """Periodic, smooth and oblique, with this share of ones."""
    waves = np.meshgrid(*map(np.fft.fftfreq, shape), indexing="ij")
    damping = np.exp(-60 * sum(w**2 for w in waves) - 150 * sum(waves)**2)
    noise = np.random.default_rng(seed).standard_normal(shape)
    field = np.fft.ifftn(np.fft.fftn(noise) * damping).real
    return (field > np.quantile(field, 1 - fraction)).astype(np.uint8)


def ball(side, dimension, fraction):
    """One disc or sphere in the middle, and its radius."""
    radius = side * (fraction / (np.pi if dimension == 2 else 4 / 3 * np.pi)) ** (1 / dimension)
    offsets = np.indices((side,) * dimension) + 0.5 - side / 2
    return ((offsets**2).sum(axis=0) < radius**2).astype(np.uint8), radius


def tiff(pages, order="<", big=False, deflate=False, tile=0, strip=3, text=""):
    """The bytes of a TIFF file, laid out by the standard and not by libtiff."""
    word, count, kind = ("Q", "Q", 16) if big else ("I", "H", 4)
    size = struct.calcsize(word)
    version = struct.pack(order + "HHH", 43, 8, 0) if big else struct.pack(order + "H", 42)
    out = bytearray({"<": b"II", ">": b"MM"}[order] + version)

    def store(data):
        out.extend(bytes(len(out) % 2) + data)
        return len(out) - len(data)

    link = store(bytes(size))
    for page in pages:
        height, width = page.shape[:2]
        if tile:
            whole = np.pad(page, [(0, -n % tile) for n in page.shape])
            parts = [whole[y:y + tile, x:x + tile]
                     for y in range(0, height, tile) for x in range(0, width, tile)]
        else:
            parts = [page[y:y + strip] for y in range(0, height, strip)]
        data = [part.astype(page.dtype.newbyteorder(order)).tobytes() for part in parts]
        data = [zlib.compress(part) for part in data] if deflate else data
        places, lengths = [store(part) for part in data], [len(part) for part in data]
        tags = {256: [width], 257: [height], 258: [8 * page.itemsize], 259: [8 if deflate else 1],
                262: [page.ndim - 1], 277: [page.size // (width * height)],
                339: [" uif".index(page.dtype.kind)],
                **({322: [tile], 323: [tile], 324: places, 325: lengths} if tile
                   else {273: places, 278: [strip], 279: lengths})}
        fields = {tag: (kind, len(values), struct.pack(f"{order}{len(values)}{word}", *values))
                  for tag, values in tags.items()}
        if text:
            fields[270] = (2, len(text) + 1, text.encode() + b"\0")
        entries = [struct.pack(f"{order}HH{word}", tag, form, n)
                   + (raw if len(raw) == size else struct.pack(order + word, store(raw)))
                   for tag, (form, n, raw) in sorted(fields.items())]
        at = store(struct.pack(order + count, len(entries)) + b"".join(entries) + bytes(size))
        struct.pack_into(order + word, out, link, at)
        link = len(out) - size
    return bytes(out)


def dense_tensor(labels, k, Rc, voxel, periodic):
    """By least squares on the faces of the staircase. k[material, direction]; x comes first."""
    labels = labels.T
    number = np.arange(labels.size).reshape(labels.shape)
    tensor = np.zeros((labels.ndim,) * 2)
    for j in range(labels.ndim):
        faces = []  # direction, conductance, length, the voxels below and above or -1
        for i, h in enumerate(voxel):
            for at in np.ndindex(*labels.shape):
                before = tuple(p - (a == i) for a, p in enumerate(at))
                with np.errstate(divide="ignore"):
                    own, other = (h / 2 / k[labels[p], i] for p in (at, before))
                if periodic or at[i] > 0:
                    joint = Rc * (labels[at] != labels[before])
                    faces.append((i, 1 / h / (own + other + joint), h, number[before], number[at]))
                if not periodic and i == j and at[i] == 0:
                    faces.append((i, 1 / h / own, h / 2, -1, number[at]))
                if not periodic and i == j and at[i] == labels.shape[i] - 1:
                    faces.append((i, 1 / h / own, h / 2, number[at], -1))
        direction, g, length, below, above = map(np.array, zip(*faces))
        unit = np.eye(labels.size + 1)[:, :-1]
        differences, imposed = unit[above] - unit[below], length * (direction == j)
        T = np.linalg.lstsq(np.sqrt(g)[:, None] * differences, -np.sqrt(g) * imposed, rcond=None)[0]
        tensor[:, j] = np.bincount(direction, g * length * (differences @ T + imposed),
                                   labels.ndim)
    return (tensor + tensor.T) / 2 / labels.size
