from lcs.ui import frame, simulation

with frame.page("Simulated patient"):
    simulation.show()
