"""SciPy, with a CSR matrix for each direction, and sparse_dot_topn for the top of each source."""

from __future__ import annotations

import numpy as np
import pyarrow.parquet as pq
from scipy import sparse
from sparse_dot_topn import sp_matmul_topn

from systems import PER_SOURCE, Array, Scores, Setup, Source, System, best


class Loaded(System):
    def __init__(self, setup: Setup) -> None:
        self.threads = setup.threads
        doc, dt, da = (pq.read_table(setup.tables / f"{n}.parquet") for n in ("doc", "dt", "da"))
        self.year = doc["year"].to_numpy()
        self.weights = self._matrix(dt["fre"].to_numpy(), dt["doc"], dt["term"])
        self.weights_by_term = self.weights.T.tocsr()
        self.terms = self._ones(self.weights)
        self.docs_by_term = self._ones(self.weights_by_term)
        self.authors = self._matrix(np.ones(len(da), np.int32), da["doc"], da["author"])
        self.docs_by_author = self.authors.T.tocsr()

    def _matrix(self, values: Array, docs: Array, targets: Array) -> sparse.csr_array:
        rows, columns = np.asarray(docs), np.asarray(targets)
        shape = (len(self.year), columns.max() + 1)
        return sparse.csr_array((values, (rows, columns)), shape=shape)

    @staticmethod
    def _ones(matrix: sparse.csr_array) -> sparse.csr_array:
        ones = np.ones_like(matrix.data)
        return sparse.csr_array((ones, matrix.indices, matrix.indptr), shape=matrix.shape)

    def scores(self, query: str, source: Source, top: bool) -> Scores:
        ids, scores = self._all(query, source)
        return best(ids, scores) if top else (ids, scores)

    def _all(self, query: str, source: Source) -> Scores:
        if query == "SD":
            row = self.terms[[source["doc"]]] @ self.docs_by_term
        elif query == "FSD":
            row = self.weights[[source["doc"]]] @ self.weights_by_term
            distance = np.abs(self.year[row.indices] - self.year[source["doc"]])
            return row.indices, row.data / (distance + 1)
        elif query == "AS":
            docs = self.docs_by_author[[source["author"]]] @ self.weights @ self.weights_by_term
            docs.data = docs.data / (2017 - self.year[docs.indices])
            # So many documents are reached that a dense vector is the faster.
            dense = self.authors.T @ docs.toarray()[0]
            ids = np.flatnonzero(dense)
            return ids, dense[ids]
        else:
            both = self.docs_by_term[[source["t1"]]] * self.docs_by_term[[source["t2"]]]
            row = both @ (self.authors if query == "AD" else self.weights)
        return row.indices, row.data

    def best_of_each(self, docs: Array) -> Array:
        left, right = sparse.csr_matrix(self.terms[docs]), sparse.csr_matrix(self.docs_by_term)
        scores: Array = sp_matmul_topn(left, right, top_n=PER_SOURCE, n_threads=self.threads).data
        return scores

    def stored_bytes(self) -> int:
        matrices = (self.weights, self.weights_by_term, self.authors, self.docs_by_author)
        arrays = [array for m in matrices for array in (m.data, m.indices, m.indptr)]
        return sum(array.nbytes for array in [*arrays, self.year])
