from concurrent.futures import ThreadPoolExecutor

import scipy.linalg  # noqa: F401 (loads its BLAS)
from threadpoolctl import threadpool_info

from calibrate.runtime.work import workers


def blas_threads():
    return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}


def test_blas_stays_serial_after_fits_that_overlap():
    before = blas_threads()
    first, second, third = (workers(1, None) for _ in range(3))
    with ThreadPoolExecutor(1) as a, ThreadPoolExecutor(1) as b:
        a.submit(first.__enter__).result()
        b.submit(second.__enter__).result()
        a.submit(first.__exit__, None, None, None).result()
        assert blas_threads() == {1}
        b.submit(second.__exit__, None, None, None).result()
        assert blas_threads() == before
        with third:
            assert blas_threads() == {1}
