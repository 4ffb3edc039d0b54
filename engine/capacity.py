"""The largest input accepted. Each figure is far above a real study, and bounds time and memory."""

EXPRESSION_LENGTH = 2_000
EXPRESSION_DEPTH = 50
MODEL_OPERATIONS = 3_000
COMPILED_OPERATIONS = 60_000
DEFINITIONS = 200
STATES = 30
PARAMETERS = 40
MEASUREMENTS = 8
SETS = 2_000
DESIGNS = 100
RIVALS = 6
RIVAL_CHARACTERS = 20_000  # in the equations of one rival
GROUPS = 200
# Of all groups together. Those that are written alike count once.
DIFFERENCES = 500
DIFFERENCE_CHARACTERS = 20_000
ANIMALS = 1_000_000
LIGHTEST_G = 0.001  # of the animals from which summary numbers are scaled
HEAVIEST_G = 10_000_000
SAMPLES_PER_LIST = 2_000
ALLOCATED_ANIMALS = 2_000
SEARCHED_SAMPLES = 500
DOSE_EVENTS = 5_000
DOSE_LEVELS = 200
GRID_POINTS = 100_000
WEIGHTED_GRID_POINTS = 10_000
SIMULATION_RUNS = 100_000
# In one simulated study whose animals differ, since each animal is then fitted by itself.
SIMULATED_VALUES = 50_000
# Numbers in one table of sensitivities. A few copies exist at once, which stays under 1 GB.
TABLE_CELLS = 20_000_000
# Doses × times × parameter sets in one prediction: some seconds of work.
DOSE_TERMS = 300_000_000
