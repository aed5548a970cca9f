from transpile import load_device


def test_every_listed_name_loads(dgmvp):
    listing = dgmvp("devices", "--json").json
    names = [device["name"].replace("RxC", "2x2") for device in listing["devices"]]
    assert [load_device(name, 4).name for name in names] == names
    assert "ibm:fez" in listing["ibm"]
    assert {"ibm:torino", "ionq:aria"} <= set(listing["retired"]) <= {*names, *listing["ibm"]}
    assert "willow_pink" in dgmvp("devices").out


def test_one_device_is_described(dgmvp, tmp_path):
    file = tmp_path / "chip.json"
    file.write_text('{"name": "[red]a\\u001b[0m", "edges": [[1, 0], [1, 2]], "t1_us": [1, 2, 9]}')
    described = dgmvp("devices", file, "--json").json
    assert (described["edges"], described["median"]["t1_us"]) == ([[0, 1], [1, 2]], 2)
    shown = dgmvp("devices", file).out
    assert "[red]a" in shown
    assert "\x1b" not in shown
    assert "shown for 16 qubits" in dgmvp("devices", "ring").out
