"""Seeded, periodic packs of equal spheres, as images."""
import numpy as np
import numpy.typing as npt

Image = npt.NDArray[np.uint8]


def centres(radius: float, fraction: float, seed: int) -> npt.NDArray[np.float64]:
    """Adds spheres to the unit cube at random, each where it overlaps none before it."""
    random = np.random.default_rng(seed)
    placed = np.empty((round(fraction / (4 / 3 * np.pi * radius**3)), 3))
    count = 0
    while count < len(placed):
        placed[count] = random.random(3)
        apart = placed[:count] - placed[count]
        apart -= np.round(apart)
        count += not np.any(np.einsum("ij,ij->i", apart, apart) < 4 * radius**2)
    return placed


def sphere_pack(side: int, radius: float, fraction: float = 0.3, seed: int = 1,
                gap: float = 0) -> Image:
    """1 in the spheres and 0 around them. The radius and the least gap are in voxels."""
    image = np.zeros((side,) * 3, np.uint8)
    reach = radius + gap / 2
    for centre in side * centres(reach / side, fraction * (reach / radius) ** 3, seed):
        near = [np.arange(int(np.floor(c - radius)), int(c + radius) + 1) for c in centre]
        z, y, x = np.ix_(*((k + 0.5 - c) ** 2 for k, c in zip(near, centre)))
        image[np.ix_(*(k % side for k in near))] |= z + y + x < radius**2
    return image
