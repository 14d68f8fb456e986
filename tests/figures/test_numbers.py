from lcs.figures.numbers import in_thousand, interval, rounded


def test_numbers():
    assert [rounded(1234.5), rounded(-0.012345), rounded(2, signed=True), rounded(1e-9)] == [
        "1,234",
        "−0.0123",
        "+2",
        "0",
    ]
    assert (in_thousand(0.00654), interval(-1, 2.55)) == ("6.5 in 1,000", "−1 to +2.5")
