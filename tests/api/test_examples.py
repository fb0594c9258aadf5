"""Every public function has an example, and every example in a public docstring runs."""

import doctest
import inspect

import pytest
from interface import PACKAGES, exported, members

import lenswright


def public_objects():
    """By name. An object that has several names is taken under the first."""
    found = {"lenswright": lenswright}
    for package in ["lenswright", *PACKAGES]:
        for name, value in exported(package).items():
            if value not in found.values():
                found[name] = value
                if inspect.isclass(value):
                    found |= {f"{name}.{key}": member for key, member in members(value).items()}
    return found


def doctest_of(name):
    # With no globals, an example has to import what it uses, as its reader must.
    return doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]) or "", {}, name, None, 0)


PUBLIC = public_objects()
TO_TRY = [name for name, value in PUBLIC.items() if inspect.isfunction(value) or doctest_of(name).examples]


@pytest.mark.parametrize("name", TO_TRY)
def test_the_example_runs(name, readers_folder):
    test = doctest_of(name)
    assert test.examples, f"{name} has no example in its docstring"
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert runner.run(test, out=report.append).failed == 0, "".join(report)
