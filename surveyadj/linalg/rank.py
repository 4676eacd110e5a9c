"""Telling unknowns that nothing determines from those that are only weakly determined."""

from collections.abc import Collection

import numpy as np
from scipy import sparse

from surveyadj.common.arrays import Floats, Ints, Sparse, chunks
from surveyadj.common.progress import Progress, silent
from surveyadj.linalg.cholesky import Cholesky
from surveyadj.linalg.ordering import Ordering

ROUNDING_ENERGY = 1e-18


def factorise_normals(
    design: Sparse, diagonal: Floats, ordering: Ordering, trusted: Collection[int] = (), progress: Progress = silent
) -> tuple[Cholesky, frozenset[int]]:
    """Factorise AᵀA + diag(diagonal) so that only truly dependent unknowns stay pinned.

    A small pivot may be rounding noise or a long weak chain. Forming AᵀA loses the difference, but A itself
    keeps it, so each suspect is tried against A. Also returns those found sound, to be trusted next time.
    """
    normal = design.T @ design + sparse.diags_array(diagonal)
    sound = frozenset(trusted)
    while True:
        factor = Cholesky(normal, ordering, sound, progress)
        found = _sound_unknowns(factor, design, diagonal) - sound
        if not found:
            return factor, sound
        sound |= found


def null_motion(factor: Cholesky) -> Floats:
    """A change of the unknowns that no equation notices, in which every pinned one moves by 1 to 2."""
    force = np.zeros(len(factor.scale))
    amplitudes = np.random.default_rng(0).uniform(1, 2, len(factor.pinned))
    force[factor.pinned] = amplitudes / factor.scale[factor.pinned] ** 2
    return factor.solve(force)


def _strain(factor: Cholesky, design: Sparse, diagonal: Floats, forces: Floats) -> Floats:
    """What the equations notice of the motion under each column of forces, in units of rounding noise.

    For A of n × u and `forces` of u × k, that is A·motion over √diagonal·motion: (n + u) × k.
    """
    motion = factor.solve(forces / factor.scale[:, None])
    noise = np.sqrt(ROUNDING_ENERGY) * np.linalg.norm(motion / factor.scale[:, None], axis=0)
    return np.vstack([design @ motion, np.sqrt(diagonal)[:, None] * motion]) / noise


def _sound_unknowns(factor: Cholesky, design: Sparse, diagonal: Floats) -> frozenset[int]:
    pinned, size = factor.pinned, len(diagonal)
    if not len(pinned):
        return frozenset()
    together = np.zeros((size, 1))
    together[pinned, 0] = np.random.default_rng(0).uniform(1, 2, len(pinned))
    if np.linalg.norm(_strain(factor, design, diagonal, together)) < 1 / np.sqrt(len(pinned)):
        return frozenset()
    for part in chunks(len(pinned), design.shape[0] + size):
        suspects: Ints = pinned[part]
        forces = np.zeros((size, len(suspects)))
        forces[suspects, np.arange(len(suspects))] = 1
        strains, sound = _strain(factor, design, diagonal, forces), []
        for column, unknown in enumerate(suspects.tolist()):
            strain = strains[:, column]
            if (energy := strain @ strain) > 1:
                sound.append(unknown)
                strains[:, column + 1 :] -= np.outer(strain, strain @ strains[:, column + 1 :] / energy)
        if sound:
            return frozenset(sound)
    return frozenset()
