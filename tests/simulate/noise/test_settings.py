import json

import numpy as np
import pytest

from dgmvp_cirq import InputError
from dgmvp_cirq.simulate import Noise


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"model": "pink"}, "unknown noise model 'pink'"),
        ({"t1": 50}, "T1 and T2 together"),
        ({"t1": 10, "t2": 21}, "at most 20"),
        ({"t1": 50e-6, "t2": 70e-6}, "T1 in µs"),
        ({"t1": np.nan, "t2": 1}, "finite"),
        ({"t1": "50", "t2": 1}, "finite"),
        ({"scale": -1}, "noise scale"),
        ({"seed": -1}, "seed"),
        ({"idle": "no"}, "True or False"),
        ({"readout_error": 0.1}, "belongs to depolarizing"),
        ({"model": "depolarizing", "idle": False}, "no T1, T2 or idle"),
        ({"model": "depolarizing", "two_qubit_error": 1}, "from 0 to 0.75"),
    ],
)
def test_unusable_settings_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        Noise(**settings)


@pytest.mark.parametrize(
    "noise", [Noise("depolarizing"), Noise(t1=np.float32(5), t2=7, seed=np.int64(3))]
)
def test_settings_survive_json(noise):
    assert Noise(**json.loads(json.dumps(noise.to_dict()))) == noise
