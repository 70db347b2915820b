"""Made-up data of the kinds that analysts bring."""

import numpy as np

from inference_core.chains.estimation import estimate_chain


def shop_chain(products):
    """Clicks in a shop that most visitors soon leave, so that the exit is the best guess from anywhere."""
    random = np.random.default_rng(0)
    labels = ["/home", "/cart", "(exit)", *(f"/shop/product-{1000 + k}" for k in range(products))]
    counts = np.zeros((len(labels), len(labels)))
    counts[0, 3:] = random.integers(5, 40, products)
    counts[0, 2] = 20 * products
    counts[1, [0, 2]] = 60, 90
    counts[3:, :3] = random.integers((2, 2, 15), (9, 9, 25), (products, 3))
    counts[3 + np.arange(products), 3 + random.permutation(products)] = random.integers(2, 9, products)
    return estimate_chain(counts, labels)


def peer_links(n):
    """(from, to) in a file-sharing network: most peers link to nobody, and a few are linked to by many."""
    random = np.random.default_rng(0)
    origins = np.repeat(random.choice(n, 2 * n // 5, replace=False), 9)
    ends = (n * random.random(len(origins)) ** 1.5).astype(int)
    return np.unique(np.column_stack([origins, ends])[origins != ends], axis=0)
