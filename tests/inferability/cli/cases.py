import json

import numpy as np

MATRIX = np.array([[0.7, 0.3, 0], [0.2, 0.5, 0.3], [0, 0, 1]])
TABLE = ",well,ill,dead\nwell,0.7,0.3,0\nill,0.2,0.5,0.3\ndead,0,0,1\n"


def as_json(run, line):
    status, out, _ = run(f"{line} --json")
    assert status == 0
    return json.loads(out)
