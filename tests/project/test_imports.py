"""The import linter compares siblings, so it misses a circle through a package's __init__.py."""

import graphlib

import grimp


def test_no_files_import_each_other_in_a_circle():
    graph = grimp.build_graph("quatwise", "quatwise_cli", "quatwise_conformance", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    # A circle raises CycleError, which lists its files.
    order = list(graphlib.TopologicalSorter(imports).static_order())
    assert order.index("quatwise.exchange.track_data") < order.index("quatwise.exchange.formats")
