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

# Each action has two observations. Code that serves both actions uses the last pair of names.
NORMAL_SCAN, NODULE = 0, 1  # after a scan; an abnormal scan that finds a cancer ends the process instead
NO_SYMPTOM, HEMOPTYSIS = 0, 1  # after a year of waiting
NO_FINDING, FINDING = 0, 1

# A current smoker's model has both observed states; a former smoker's has only their own.
OWN, QUIT_LATER = 0, 1
