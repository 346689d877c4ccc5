"""One small market as tables, which the tests of reading vary."""

LEFT = "Student,Choice 1,Choice 2\nAnn,Art,Law\nBob,Law,Art\n"
RIGHT = "Project,Choice 1,Choice 2\nArt,Bob,Ann\nLaw,Ann,Bob\n"
LISTS = {"Ann": ["Art", "Law"], "Bob": ["Law", "Art"]}
FORM = "Time,Name,Choice 1,Choice 2\n{},Ann,Art,Law\n{},Ann,Law,Art\n{},Bob,Law,Art\n"


def rows(text):
    return [line.split(",") for line in text.splitlines()]
