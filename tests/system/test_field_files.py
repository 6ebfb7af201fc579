"""The field files as their readers see them: VTK on the installed expat, and meshio."""
import unittest

import meshio
import numpy as np
from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

import grids
import support

SHAPES = [(2, "mixed"), (3, "mixed"), (3, "tetrahedron")]  # every shape of cell and of facet


def exact(x, y, z, b):
    """A flux of 11 + 2y crosses Rc = 0.5 at x = 1/2, from side a (b = 0) to side b (b = 1)."""
    return 300 - 12 * x + x**2 + y**2 - 2 * z**2 - 2 * x * y - b * (5.5 + y)


def cells_of(grid):
    """Each of VTK's cells, with the numbers of its points."""
    for i in range(grid.vtk.GetNumberOfCells()):
        cell = grid.vtk.GetCell(i)
        yield cell, [cell.GetPointId(k) for k in range(cell.GetNumberOfPoints())]


def weights_at(cell, xi):
    weights = [0.0] * cell.GetNumberOfPoints()
    if cell.GetCellType() in (72, 73):  # its order is known only once it has been asked for
        cell.EvaluateLocation(reference(0), xi, [0.0] * 3, weights)
    else:
        cell.InterpolateFunctions(xi, weights)
    return np.array(weights)


class Case(support.Case):
    def solve_box(self, dimension, shape, order, *args, more="", **options):
        self.write("box.msh", grids.Mesh().box([2] * dimension, shape, grids.halves).text())
        a = "300 - 12*x + x^2 + y^2 - 2*z^2 - 2*x*y"
        rest = f"conductivity = 1, source = {4 * (dimension - 3)}, density = 1, specific_heat = 1"
        return self.solve(f"""
            mesh = {{ file = "box.msh", order = {order} }}
            solver.tolerance = 1e-11
            contacts.joint = {{ between = ["a", "b"], resistance = 0.5 }}
            materials.a = {{ {rest}, exact = "{a}" }}
            materials.b = {{ {rest}, exact = "{a} - 5.5 - y" }}
            [boundaries]
            left.temperature = "{a}"
            right.temperature = "{a} - 5.5 - y"
            bottom.heat_flux = "2*x + (x > 0.5)"
            top.heat_flux = "2 - 2*x - (x > 0.5)"
            {"back.heat_flux = -4" * (dimension == 3)}
            {more}""", *args, **options)


class Cells(Case):
    def check_quadratic(self, result):
        """VTK's own basis, at a place of no symmetry, must give the exact solution."""
        grid = result.grid()
        self.assertClose(grid.measures.sum(), 1, rel=1e-9)
        tag_of_b = grid.cell_data["region"].max()
        for (cell, ids), tag in zip(cells_of(grid), grid.cell_data["region"]):
            weights = weights_at(cell, [0.13, 0.24, 0.38])
            self.assertClose(weights @ grid.point_data["temperature"][ids],
                             exact(*weights @ grid.points[ids], tag == tag_of_b), delta=1e-8)
        contact = result.grid(result.run["contact_field"])
        for cell, ids in cells_of(contact):
            weights = weights_at(cell, [0.13, 0.24, 0])
            y = weights @ contact.points[ids, 1]
            self.assertClose(weights @ contact.points[ids, 1] ** 2, y**2, delta=1e-12)
            self.assertClose(weights @ contact.point_data["jump"][ids], 5.5 + y, delta=1e-7)
            self.assertClose(weights @ contact.point_data["heat_flux"][ids], 11 + 2 * y, delta=1e-7)

    def test_quadratic_cells_hold_a_quadratic_exactly(self):
        for dimension, shape in SHAPES:
            with self.subTest(dimension=dimension, shape=shape):
                result = self.solve_box(dimension, shape, 2)
                self.assertLess(result.run["error"]["L2"], 1e-9)
                self.check_quadratic(result)
                for name in ("solution.vtu", "solution_contacts.vtu"):
                    np.testing.assert_array_equal(meshio.read(result.folder / name).points,
                                                  result.grid(name).points)

    @support.needs_mpi
    def test_so_do_the_pieces_of_ranks(self):
        self.check_quadratic(self.solve_box(3, "mixed", 2, ranks=2))

    def test_prisms_are_wedges_of_positive_volume(self):
        result = self.solve_box(3, "prism", 1)
        grid = result.grid()
        np.testing.assert_allclose(grid.measures, 1 / 16)
        self.assertEqual(set(grid.types), {13})
        self.assertEqual(len(meshio.read(result.folder / "solution.vtu").cells[0]), 16)

    def test_a_transient_starts_from_the_quadratic_cells(self):
        """Also after VTK has saved them again, in its newer order of nodes."""
        writer = vtkXMLUnstructuredGridWriter()
        writer.SetInputData(self.solve_box(3, "mixed", 2, output="steady").grid().vtk)
        writer.SetFileName(str(self.folder / "again.vtu"))
        writer.SetDataModeToBinary()
        writer.SetCompressorTypeToNone()
        writer.Write()
        for file in ("steady/solution.vtu", "again.vtu"):
            result = self.solve_box(3, "mixed", 2, "--set", "accuracy.estimate=false", more=f"""
                [time]
                end = 1e-3
                step = 1e-3
                initial.file = "{file}" """)
            self.assertLess(result.run["error"]["max"], 1e-7)

    def test_a_transient_starts_from_prisms(self):
        steady = self.solve_box(3, "mixed", 1, output="steady").grid()
        start = self.solve_box(3, "mixed", 1, "--set", "accuracy.estimate=false", more="""
            [time]
            end = 1
            step = 1
            initial.file = "steady/solution.vtu" """).grid("solution_000.vtu")
        np.testing.assert_allclose(start.point_data["temperature"],
                                   steady.point_data["temperature"], rtol=1e-12)


class Form(Case):
    @support.needs_mpi
    def test_ranks_write_the_same_error_field(self):
        whole, pieces = (self.solve_box(2, "mixed", 1, ranks=ranks).grid() for ranks in (1, 2))
        self.assertGreater(whole.cell_data["error"].max(), 0.01)
        np.testing.assert_allclose(np.sort(pieces.cell_data["error"]),
                                   np.sort(whole.cell_data["error"]), rtol=0.05)

    def test_vtk_reads_the_file_wherever_its_data_begin(self):
        """VTK hands the XML to expat 4096 bytes at a time, and a recent expat may hold some back.
        """
        result = self.solve_box(2, "mixed", 1)
        content = (result.folder / "solution.vtu").read_bytes()
        expected = result.grid().point_data["temperature"]
        room = 4096 - content.index(b"<AppendedData")
        for shift in [*range(0, 4096, 128), *range(room - 40, room + 2)]:
            moved = self.write("moved.vtu", content.replace(b"<Piece", b" " * shift + b"<Piece", 1))
            np.testing.assert_array_equal(support.read_grid(moved).point_data["temperature"],
                                          expected)


if __name__ == "__main__":
    unittest.main()
