"""The files of a real allocation, read as they were published."""

from tests.markets import WPI_ARGUMENTS, needs_wpi


@needs_wpi
def test_the_wpi_data(run):
    overview = run("analyze", *WPI_ARGUMENTS, "--ties", "order", "--json").json
    assert [overview[key] for key in ("left", "right", "acceptable_pairs", "matched", "count")] == [
        928,
        46,
        14359,
        869,
        "1",
    ]
    assert overview["objectives"][0]["left"]["first_choices"] == 723
    assert run("match", *WPI_ARGUMENTS, "--ties", "order", "--json").json["pairs"][:3] == [
        ["1", "6"],
        ["2", "44"],
        ["3", "12"],
    ]
