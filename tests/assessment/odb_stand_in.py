"""A stand-in for Abaqus' odbAccess, with only the members that its scripting reference gives.

The job is made up. CORE-1 has two bricks, of which the second is in the set EDGE, and an elastic
one. TUBE-1 has a shell with two section points. A buckling step lies between two static ones.
"""

from types import SimpleNamespace as Object

import numpy as np
from made_up import bricks, components


class Repository:
    """Like Abaqus', it is no dict."""

    def __init__(self, **members):
        self._members = members

    def keys(self):
        return list(self._members)

    def __getitem__(self, key):
        return self._members[key]


class Constant:
    def __init__(self, name):
        self._name = name

    def __str__(self):
        return self._name


def instance(name, cells, **sets):
    nodes = [
        Object(label=i + 1, coordinates=place) for i, place in enumerate(bricks(3)[0].astype("f4"))
    ]
    elements = [Object(label=i + 1, connectivity=tuple(cell + 1)) for i, cell in enumerate(cells)]
    sets = {
        key: Object(members={(name, label) for label in labels}) for key, labels in sets.items()
    }
    assigned = [
        Object(sectionName=f"Section-{each.label}", region=Object(elements=[each]))
        for each in elements
    ]
    return Object(
        name=name,
        nodes=nodes,
        elements=elements,
        elementSets=Repository(**sets),
        sectionAssignments=assigned,
    )


MATERIALS = ["STEEL", "STEEL", "BOLT"]
CORE = instance("CORE-1", bricks(3)[1], EDGE=[2])
TUBE = instance("TUBE-1", np.array([[0, 4, 5, 1]]))
SOLID = dict(
    zip(["S11", "S22", "S33", "S12", "S13", "S23"], components("xx,yy,zz,xy,xz,yz"), strict=True)
)
SHELL = {"S11": 500, "S22": 200, "S33": 0, "S12": 80}
# The instance, element, section point, stress, and last plastic strain.
POINTS = [
    (CORE, 1, None, SOLID, 0.5),
    (CORE, 2, None, SOLID, 0.3),
    (CORE, 3, None, SOLID, None),
    (TUBE, 1, Object(number=1), SHELL, 0.1),
    (TUBE, 1, Object(number=5), SHELL, 0.4),
]


class FieldOutput:
    def __init__(self, blocks):
        self.bulkDataBlocks = blocks

    def getSubset(self, region):
        inside = (
            b
            for b in self.bulkDataBlocks
            if (b.instance.name, b.elementLabels[0]) in region.members
        )
        return FieldOutput(list(inside))


def block(owner, element, layer, values, labels=()):
    return Object(
        position=Constant("INTEGRATION_POINT"),
        instance=owner,
        sectionPoint=layer,
        elementLabels=np.array([element], "i4"),
        integrationPoints=np.array([1], "i4"),
        componentLabels=tuple(labels),
        data=np.array([values], "f4"),
    )


def frame(time, share, domain="TIME"):
    stress = [block(*point[:3], list(point[3].values()), point[3]) for point in POINTS]
    peeq = [block(*point[:3], [share * point[4]]) for point in POINTS[::-1] if point[4]]
    fields = Repository(S=FieldOutput(stress), PEEQ=FieldOutput(peeq))
    return Object(frameValue=time, domain=Constant(domain), fieldOutputs=fields)


def openOdb(path, readOnly):
    assert readOnly and path.endswith(".odb")
    first, last = ([frame(t, (step + t) / 2) for t in np.linspace(0, 1, 6)] for step in (0, 1))
    steps = {"Pull": first, "Buckle": [frame(3.0, 0, "MODAL")], "More": last}
    both = Object(members={("CORE-1", 1), ("TUBE-1", 1)})
    return Object(
        steps=Repository(**{name: Object(frames=frames) for name, frames in steps.items()}),
        rootAssembly=Object(
            instances=Repository(**{"CORE-1": CORE, "TUBE-1": TUBE}),
            elementSets=Repository(DETAIL=both),
        ),
        sections=Repository(
            **{f"Section-{i}": Object(material=name) for i, name in enumerate(MATERIALS, 1)}
        ),
        close=lambda: None,
    )
