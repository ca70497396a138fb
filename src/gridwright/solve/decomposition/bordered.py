"""The normal equations of a master problem: a band of periods, bordered by what they all share.

A period's cuts are dense in the capacities, and reach no further than its neighbours' levels. So
the periods are eliminated one block after another with dense arithmetic, in a time that grows with
their number and no faster.
"""

from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.linalg import lapack, lu_factor, lu_solve
from scipy.sparse.csgraph import connected_components, dijkstra

BORDER = -1  # in place of a period's number
DENSE_UP_TO = 1e8  # multiplications; a small master is quicker with no regard for its shape
NEIGHBOURS = 3  # a row that joins more periods, such as a year's limit, goes into the border
SPARSE_UP_TO = 8  # entries in a row
LEAST_BLOCK = 32  # columns; smaller blocks would cost more in calls than in arithmetic
ROUNDING = 1e-14, 1e-11, 1e-8  # shares of the diagonal that are added to it, until it factorises


def normal_equations(matrix: sparse.csr_array, period: np.ndarray) -> "Dense | Bordered":
    """(Aᵀ W A + D) x = Aᵀ u + r, for a matrix A whose columns each have a `period`."""
    is_small = matrix.shape[0] * matrix.shape[1] ** 2 < DENSE_UP_TO
    return Dense(matrix) if is_small or (period == BORDER).all() else Bordered(matrix, period)


class Dense:
    def __init__(self, matrix: sparse.csr_array) -> None:
        self._matrix = matrix.toarray()

    def factorise(self, weights: np.ndarray, diagonal: np.ndarray) -> None:
        """Raises `LinAlgError` if rounding has made the equations singular."""
        self._weights, square = weights, self._matrix.T * weights @ self._matrix
        self._inverse = _inverse_factor(square + np.diag(diagonal))

    def solve(self, by_row: np.ndarray, by_column: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """From u and r, gives x and u − W A x."""
        x = self._inverse @ (by_column + by_row @ self._matrix) @ self._inverse
        return x, by_row - self._weights * (self._matrix @ x)


class Bordered:
    """As `Dense`."""

    def __init__(self, matrix: sparse.csr_array, period: np.ndarray) -> None:
        local = np.flatnonzero(period != BORDER)
        number = np.unique(period[local], return_inverse=True)[1]
        shape = len(period), number.max(initial=-1) + 1
        in_period = sparse.csr_array((np.ones(len(local)), (local, number)), shape)
        pattern = abs(matrix)
        touched = pattern @ in_period
        reach = np.diff(touched.indptr)
        self._is_long = reach > NEIGHBOURS
        is_dense = (reach > 0) & ~self._is_long & (np.diff(matrix.indptr) > SPARSE_UP_TO)
        self._is_short = ~(self._is_long | is_dense)
        self._matrix, self._short, self._long = (
            matrix,
            matrix[self._is_short],
            matrix[self._is_long],
        )

        # Long rows have a multiplier of their own, numbered after the columns.
        near, long = touched[~self._is_long], touched[self._is_long]
        holds = sparse.hstack([near.T @ pattern[~self._is_long], long.T], format="csr")
        is_border = np.r_[period == BORDER, np.ones(long.shape[0], bool)]
        self._border = np.flatnonzero(is_border)
        holds = holds[:, self._border]
        neighbours = near.T @ near
        graph = sparse.block_array([[neighbours, holds], [holds.T, None]])
        band = connected_components(graph, directed=False)[1]
        block = _blocks(neighbours, band[: shape[1]], np.bincount(number))
        dense = np.flatnonzero(is_dense)
        first = np.minimum.reduceat(block[touched[dense].indices], touched[dense].indptr[:-1])
        self._bands = []
        for b in np.unique(band[: shape[1]]):
            mine = band[number] == b
            rows = np.isin(first, block[number[mine]])
            edge = np.flatnonzero(band[shape[1] :] == b)
            columns = local[mine], block[number[mine]]
            self._bands.append(
                _Band(matrix, *columns, dense[rows], first[rows], edge, self._border)
            )

    def factorise(self, weights: np.ndarray, diagonal: np.ndarray) -> None:
        short, self._weights = self._short, weights
        inner = short.T @ (short * weights[self._is_short, None]) + sparse.diags_array(diagonal)
        slack = sparse.diags_array(-1 / weights[self._is_long])
        system = sparse.block_array([[inner, self._long.T], [self._long, slack]], format="csr")
        corner = system[self._border][:, self._border].toarray()
        for band in self._bands:
            corner[np.ix_(band.edge, band.edge)] += band.eliminate(system, weights)
        if not np.isfinite(corner).all():
            raise np.linalg.LinAlgError
        self._scale = 1 / np.sqrt(np.abs(corner.diagonal()).clip(min=1e-30))
        self._corner = lu_factor(corner * self._scale * self._scale[:, None], check_finite=False)

    def solve(self, by_row: np.ndarray, by_column: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        long, weights, count = self._is_long, self._weights, len(by_column)
        x = np.r_[by_column + np.where(long, 0, by_row) @ self._matrix, (by_row / weights)[long]]
        shared = x[self._border]
        halfway = [band.forward(x, shared) for band in self._bands]
        shared = self._scale * lu_solve(self._corner, self._scale * shared, check_finite=False)
        x[self._border] = shared
        for band, half in zip(self._bands, halfway, strict=True):
            x[band.columns] = band.backward(half, shared)
        left = by_row - weights * (self._matrix @ x[:count])
        left[long] = -x[count:]
        return x[:count], left


def _blocks(neighbours: sparse.csr_array, band: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """A number for each period, such that neighbours have the same or the next: the layers of a
    breadth-first search. It goes round a cycle both ways at once."""
    chain = connected_components(neighbours, directed=False)[1]
    roots = np.unique(chain, return_index=True)[1]
    depth = dijkstra(neighbours, False, roots, unweighted=True, min_only=True)
    keys, layer = np.unique(np.c_[band, chain, depth], axis=0, return_inverse=True)
    numbers, number, filled = [], -1, 0
    for n, size in enumerate(np.bincount(layer, sizes)):
        if not n or filled >= LEAST_BLOCK or keys[n, 0] != keys[n - 1, 0]:
            number, filled = number + 1, 0
        numbers.append(number)
        filled += size
    return np.array(numbers, dtype=int)[layer]


class _Band:
    """Periods that share the part `edge` of the border, as a block-tridiagonal Cholesky factor."""

    def __init__(
        self,
        matrix: sparse.csr_array,
        columns: np.ndarray,
        block: np.ndarray,
        rows: np.ndarray,
        first_block: np.ndarray,
        edge: np.ndarray,
        border: np.ndarray,
    ) -> None:
        """`rows` are its dense ones, each with the first block that it touches."""
        self.columns, self.edge = columns[np.argsort(block, kind="stable")], edge
        self._rows, self._shared = rows[np.argsort(first_block, kind="stable")], border[edge]
        self._block = np.sort(block) - block.min()
        numbers = np.arange(self._block[-1] + 3)
        self._starts = np.searchsorted(self._block, numbers)
        self._row_starts = np.searchsorted(np.sort(first_block) - block.min(), numbers[:-1])
        self._spans = [slice(*ends) for ends in pairwise(self._starts.tolist())]
        self._width = int((self._starts[2:] - self._starts[:-2]).max())
        dense = matrix[self._rows]
        dense.resize((len(rows), max(matrix.shape[1], border.max(initial=0) + 1)))
        self._cuts = self._laid_out(dense, np.sort(first_block) - block.min())

    def _laid_out(self, rows: sparse.csr_array, block: np.ndarray) -> np.ndarray:
        """Each row over its block and the next, and then over the edge."""
        inner, laid = rows[:, self.columns].tocoo(), np.zeros((rows.shape[0], self._width))
        place = inner.col - self._starts[block[inner.row]]
        laid[inner.row[place >= 0], place[place >= 0]] = inner.data[place >= 0]
        return np.hstack([laid, rows[:, self._shared].toarray()])

    def eliminate(self, system: sparse.csr_array, weights: np.ndarray) -> np.ndarray:
        """Gives what is added to the border's equations."""
        width, rows = self._width, system[self.columns]
        inner, outer = rows[:, self.columns].tocoo(), rows[:, self._shared].toarray()
        fronts = np.zeros((len(self.columns), width))
        place = inner.col - self._starts[self._block[inner.row]]
        fronts[inner.row[place >= 0], place[place >= 0]] = inner.data[place >= 0]
        cuts = self._cuts * np.sqrt(weights[self._rows])[:, None]
        self._inverses, self._onward, self._outer = [], [], outer
        for (own, after), mine in zip(
            pairwise(self._spans), pairwise(self._row_starts), strict=True
        ):
            size, both = own.stop - own.start, after.stop - own.start
            some = cuts[slice(*mine)]
            added = some[:, :both].T @ some
            front = fronts[own, :both] + added[:size, :both]
            inverse = _inverse_factor(front[:, :size])
            onward = inverse @ front[:, size:]
            outer[own] = inverse @ (outer[own] + added[:size, width:])
            fronts[after, : both - size] += added[size:, size:both] - onward.T @ onward
            outer[after] += added[size:, width:] - onward.T @ outer[own]
            self._inverses.append(inverse)
            self._onward.append(onward)
        return cuts[:, width:].T @ cuts[:, width:] - outer.T @ outer

    def forward(self, right: np.ndarray, shared: np.ndarray) -> np.ndarray:
        """Also takes its part from `shared`, the right-hand side of the border."""
        x = right[self.columns]
        for n, (own, after) in enumerate(pairwise(self._spans)):
            x[own] = self._inverses[n] @ x[own]
            x[after] -= x[own] @ self._onward[n]
        shared[self.edge] -= x @ self._outer
        return x

    def backward(self, halfway: np.ndarray, shared: np.ndarray) -> np.ndarray:
        x = halfway - self._outer @ shared[self.edge]
        for n, (own, after) in reversed(list(enumerate(pairwise(self._spans)))):
            x[own] = (x[own] - self._onward[n] @ x[after]) @ self._inverses[n]
        return x


def _inverse_factor(square: np.ndarray) -> np.ndarray:
    """The inverse of its lower Cholesky factor."""
    for share in ROUNDING:
        factor, failed = lapack.dpotrf(square + np.diag(share * square.diagonal()), lower=1)
        if not failed:
            return lapack.dtrtri(factor, lower=1)[0]
    raise np.linalg.LinAlgError
