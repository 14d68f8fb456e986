"""What the model's array indices mean."""

FIRST_AGE, LAST_AGE, END_AGE = 50, 99, 100

FREE, EARLY, ADVANCED, SCAN_EARLY, SCAN_ADVANCED, SYMPTOM_EARLY, SYMPTOM_ADVANCED, DEAD = range(8)
HIDDEN = 3
STATE_NAMES = (
    "Cancer-free",
    "Undiagnosed early",
    "Undiagnosed advanced",
    "Found by scan, early",
    "Found by scan, advanced",
    "Found by symptoms, early",
    "Found by symptoms, advanced",
    "Dead",
)

# Ties go to the lower index.
WAIT, SCREEN = 0, 1
ACTION_NAMES = ("wait", "screen")

# POSITIVE is an abnormal scan or, in a year without a scan, hemoptysis.
NEGATIVE, POSITIVE = 0, 1

# A current smoker's model has both observed states; a former smoker's has only their own.
OWN, QUIT_LATER = 0, 1
