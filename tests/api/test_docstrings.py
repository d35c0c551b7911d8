import inspect

import calibrate
from calibrate import member


def public_members():
    for module in (calibrate, member):
        for name in set(module.__all__) - {"__version__"}:
            found = getattr(module, name)
            yield name, found
            classes = found.__mro__ if inspect.isclass(found) else ()
            for owner in (each for each in classes if each.__module__.startswith("calibrate.")):
                for key, value in vars(owner).items():
                    if key[0] != "_" and (inspect.isroutine(value) or isinstance(value, property)):
                        yield f"{name}.{key}", value


def test_every_public_member_has_a_docstring():
    members = dict(public_members())
    assert {"load", "Result.curves", "Parameters.constants", "Surfaces.plot"} <= members.keys()
    assert sorted(name for name, each in members.items() if not each.__doc__) == []
