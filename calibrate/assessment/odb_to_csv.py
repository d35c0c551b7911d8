"""Write the stresses and plastic strain of an Abaqus ODB as a table for 'calibrate assess'.

    abaqus python odb_to_csv.py JOB.odb [--set NAME] [--gas-cut-set NAME] [--peeq SDV1]

It needs the field output S and PEEQ at the integration points. It is written for Abaqus' own
Python, 2.7 or 3, from the scripting reference, and has not been run in Abaqus.
"""

import argparse
import os
import sys

COMPONENTS = ("S11", "S22", "S33", "S12", "S13", "S23")
HEADER = "time,instance,element,ip,section_point,x,y,z,material,gas_cut,PEEQ," + ",".join(
    COMPONENTS
)


def regions(odb, name):
    """The element sets of that name, in the assembly and in its instances. None is everything."""
    if name is None:
        return [None]
    assembly = odb.rootAssembly
    owners = [assembly] + [assembly.instances[key] for key in assembly.instances.keys()]
    found = [o.elementSets[name.upper()] for o in owners if name.upper() in o.elementSets.keys()]
    if not found:
        known = sorted(set(key for owner in owners for key in owner.elementSets.keys()))
        sys.exit("There is no element set '%s'. Choose from: %s." % (name, ", ".join(known)))
    return found


def readings(field, sets):
    """Each integration point's labels, its values, and the names of those."""
    for region in sets:
        subset = field if region is None else field.getSubset(region=region)
        for block in subset.bulkDataBlocks:
            if str(block.position) != "INTEGRATION_POINT":
                continue
            instance, names = block.instance.name, tuple(block.componentLabels)
            layer = block.sectionPoint.number if block.sectionPoint else ""
            for element, point, values in zip(
                block.elementLabels, block.integrationPoints, block.data
            ):
                yield (instance, int(element), int(point), layer), values, names


def centres(instance):
    """The undeformed centre of each element, as three cells of the table."""
    places = dict((node.label, node.coordinates) for node in instance.nodes)
    found = {}
    for element in instance.elements:
        own = [places[label] for label in element.connectivity if label in places]
        means = [sum(map(float, axis)) / len(own) for axis in zip(*own)]
        found[element.label] = "%.7g,%.7g,%.7g" % tuple((means + [0.0] * 3)[:3])
    return found


def materials(odb, instance):
    """The name of each element's material. A composite section has none."""
    found = {}
    for assigned in instance.sectionAssignments:
        name = getattr(odb.sections[assigned.sectionName], "material", "")
        found.update((element.label, name) for element in assigned.region.elements)
    return found


def frames(odb, peeq):
    """The total time and the fields of each frame that has both of ours."""
    start, started = 0.0, False
    for name in odb.steps.keys():
        time, found = 0.0, False
        for frame in odb.steps[name].frames:
            fields = frame.fieldOutputs
            if str(frame.domain) == "TIME":
                time = frame.frameValue
                if "S" in fields.keys() and peeq in fields.keys():
                    found = True
                    yield start + time, fields["S"], fields[peeq]
        if time and started and not found:
            sys.exit("Step '%s' lacks S or %s, so its damage would be lost." % (name, peeq))
        start, started = start + time, started or found


def rows(odb, options):
    chosen, places, steels, known = regions(odb, options.set), {}, {}, set()
    edge = regions(odb, options.gas_cut_set) if options.gas_cut_set else []
    for time, stress, strain in frames(odb, options.peeq):
        peeq = dict((key, values[0]) for key, values, _ in readings(strain, chosen))
        gas_cut = set(key for key, _, _ in readings(strain, edge))
        for key, values, names in readings(stress, chosen):
            if key not in peeq:
                continue  # it is elastic, or came with an earlier set
            if len(values) != len(names):
                sys.exit("The elements differ in their stresses. Give --set, with one type in it.")
            name, element = key[:2]
            if name not in places:
                instance = odb.rootAssembly.instances[name]
                places[name], steels[name] = centres(instance), materials(odb, instance)
            place = ",," if key in known else places[name][element]  # the first row's counts
            known.add(key)
            # Abaqus leaves out the components that are zero for a type of element.
            own = dict(zip(names, values))
            numbers = [peeq.pop(key)] + [own.get(each, 0.0) for each in COMPONENTS]
            about = (place, steels[name].get(element, ""), key in gas_cut)
            labels = '%.9g,"%s",%d,%d,%s,%s,"%s",%d,' % ((time,) + key + about)
            yield labels + ",".join("%.7g" % number for number in numbers) + "\n"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("odb")
    parser.add_argument("--set", help="Only this element set.")
    parser.add_argument("--gas-cut-set", help="The element set of the gas-cut layer.")
    parser.add_argument("--peeq", default="PEEQ", help="Such as SDV1, for a user material.")
    parser.add_argument("--out", help="By default, JOB_history.csv.")
    options = parser.parse_args()
    out = options.out or os.path.splitext(options.odb)[0] + "_history.csv"

    from odbAccess import openOdb

    odb = openOdb(path=options.odb, readOnly=True)
    try:
        lines = rows(odb, options)
        first = next(lines, None)
        if first is None:
            sys.exit("No frame has S and %s at integration points. Request both." % options.peeq)
        with open(out + ".part", "w") as file:
            file.write(HEADER + "\n" + first)
            file.writelines(lines)
    finally:
        odb.close()
    # Only a whole table gets the name, since a part would give too little damage.
    if os.path.exists(out):
        os.remove(out)
    os.rename(out + ".part", out)
    print("Wrote %s. Next: calibrate assess %s --parameters parameters.json" % (out, out))


if __name__ == "__main__":
    main()
