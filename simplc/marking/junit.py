"""Results as JUnit XML, which marking systems and build servers read."""

from xml.etree import ElementTree

from simplc.base.rendering import printable
from simplc.marking.running import Result
from simplc.native.publish import TEXT_MODE, publish


def write_report(path: str, results: list[Result]) -> None:
    suites: dict[str, list[Result]] = {}
    for result in results:
        suites.setdefault(result.suite, []).append(result)
    root = ElementTree.Element("testsuites", _totals("simplc-test", results))
    for name, members in suites.items():
        suite = ElementTree.SubElement(root, "testsuite", _totals(name, members))
        suite.extend([_testcase(result) for result in members])
    ElementTree.indent(root)
    publish(path, ElementTree.tostring(root, "utf-8", xml_declaration=True) + b"\n", TEXT_MODE)


def _totals(name: str, results: list[Result]) -> dict[str, str]:
    return {
        "name": printable(name),
        "tests": str(len(results)),
        "failures": str(sum(bool(result.reason) for result in results)),
        "errors": "0",
        "time": f"{sum(result.seconds for result in results):.3f}",
    }


def _testcase(result: Result) -> ElementTree.Element:
    """The library escapes markup, and `printable` spells out what XML cannot hold at all."""
    names = {"classname": printable(result.suite), "name": printable(result.case.label)}
    element = ElementTree.Element("testcase", names, time=f"{result.seconds:.3f}")
    if result.reason:
        failure = ElementTree.SubElement(element, "failure", message=printable(result.reason))
        failure.text = "\n".join(map(printable, filter(None, [result.call, *result.details])))
    return element
