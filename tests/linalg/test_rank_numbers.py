"""The number of undetermined unknowns, against graphs whose pieces can be counted."""

import numpy as np
import pytest
from scipy import sparse

from surveyadj.linalg.ordering import analyse
from surveyadj.linalg.rank import factorise_normals


@pytest.mark.parametrize("pairs", [2, 3, 6])
@pytest.mark.parametrize("pieces", [1, 2])
def test_stiff_pairs_on_weak_ties_leave_one_shift_for_each_piece(pairs, pieces):
    weights = np.tile([1.0, 1e-6], pairs)[:-1]
    design = sparse.csr_array(np.kron(np.eye(pieces), weights[:, None] * np.diff(np.eye(2 * pairs), axis=0)))
    size = design.shape[1]
    ordering = analyse(design, np.arange(size), np.zeros(size, bool), np.full((size, 3), np.nan))
    factor, _ = factorise_normals(design, np.zeros(size), ordering)
    assert len(factor.pinned) == pieces
