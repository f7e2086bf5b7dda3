"""A random walk through the product, with the design held against the twin after every step.

The state is one design file. A step changes it (`twin_changes`), studies it (`twin_studies`) or exports it
(`twin_formats`), with options from `twin_recipes`. A failure prints the commands that reproduce it, and leaves
their files in the folder that its first line names.
"""

import contextlib
import sys

from hypothesis import HealthCheck, Phase, Verbosity, assume, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

import twin_changes as changes
import twin_formats
import twin_studies
from twin_checks import require_true_design
from twin_driver import Driver

# Each step, with how often it is drawn beside the others.
STEPS = {
    changes.choose_element: 4,
    changes.orient: 2,
    changes.excite: 5,
    changes.feed: 4,
    changes.steer: 4,
    changes.choose_resteer: 1,
    changes.retune: 2,
    changes.rescale: 1,
    changes.change_view: 2,
    changes.disable: 2,
    changes.give_amplifiers: 2,
    changes.apply_weights: 1,
    changes.change_beam: 2,
    changes.edit_in_window: 2,
    twin_studies.study: 6,
    twin_studies.split_polarizations: 1,
    twin_studies.check: 2,
    twin_formats.export: 6,
}


def applies(step, known):
    """Whether a step makes sense for this design."""
    if step in (changes.choose_element, changes.orient, changes.rescale):  # A solver's ports are what they are.
        return known.element.kind != "ports"
    if step is changes.disable:
        return len(known.enabled) > changes.FEWEST_ENABLED
    if step is twin_studies.split_polarizations:
        return not known.element.is_scalar
    return True


class Walk(RuleBasedStateMachine):
    """One design, from its layout through a number of steps.

    One rule draws every step. Hypothesis would switch several separate rules off for a whole walk, and the faults
    sought here show only when many features meet.
    """

    def __init__(self, tally):
        super().__init__()
        self.tally, self.driver, self.checked = tally, None, None

    @initialize(data=st.data(), number=st.integers(0, 99))
    def lay_out(self, data, number):
        """Begins the design. Hypothesis first tries all its simplest draws, which repeat one step, so skip those."""
        assume(number > 0)
        self.driver = Driver(lambda choices: data.draw(st.sampled_from(choices)), self.tally)
        self.take(changes.lay_out)

    @rule()
    def take_any_step(self):
        """Draws one of the steps that apply, and takes it."""
        known = self.driver.known
        self.take(self.driver.choose([step for step in STEPS if applies(step, known) for _ in range(STEPS[step])]))

    def take(self, step):
        """Takes a step, and counts it."""
        self.tally["steps", step.__name__] += 1
        self.driver.transcript.append(f"# Step: {step.__name__}")
        step(self.driver)

    @invariant()
    def figures_are_the_twins(self):
        """Holds each new design against the twin."""
        if self.driver.file != self.checked:
            require_true_design(self.driver)
            self.checked = self.driver.file

    def teardown(self):
        """Adds the commands so far to the error, if the walk ends with one."""
        error = sys.exception()
        if self.driver is not None and error is not None:
            error.add_note("\n".join(["These commands reproduce it:", *self.driver.transcript]))


def walk(number, steps, folder, tally):
    """Takes the walk of the seed `number`, with its files in `folder`. The empty Counter `tally` gets its visits."""
    one_walk = settings(
        max_examples=1,
        stateful_step_count=steps,
        phases=[Phase.generate],
        derandomize=False,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )

    @seed(number)
    def new_walk():
        tally.clear()  # Hypothesis takes a failing walk twice.
        for file in folder.iterdir():
            file.unlink()
        return Walk(tally)

    folder.mkdir(exist_ok=True)
    with contextlib.chdir(folder):
        run_state_machine_as_test(new_walk, settings=one_walk)
