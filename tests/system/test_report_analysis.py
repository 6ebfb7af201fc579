"""The report's sections on derived results, sensitivities, fits and optima."""
import unittest

import numpy as np

import test_fits
from test_report_sections import row_of, show

from feosm_report.results import Results  # on the path that the last import has set
from feosm_report.sections import derived, fit, optimum, sensitivities


class Sections(test_fits.Search):
    def test_derived_results_and_ranked_sensitivities(self):
        result = self.change(test_fits.WALL, "sweep.Rc=[0.1, 1]",
                             "derived.R=100/boundaries.left.heat_flow",
                             'sensitivity.parameters=["k", "Rc"]')
        graph = show(derived, result).figures["derived-1"].axes[0]
        np.testing.assert_allclose(graph.lines[0].get_xydata(), [[0.1, 0.725], [1, 1.625]], 1e-6)
        shown = show(sensitivities, result)
        for index, order, changes in ((1, ["k", "Rc"], [-0.00125, 0.001]),
                                      (2, ["Rc", "k"], [0.01, -0.00125])):
            graph = shown.figures[f"sensitivities-{index}"].axes[0]
            self.assertEqual([label.get_text() for label in graph.get_yticklabels()], order)
            np.testing.assert_allclose([bar.get_width() for bar in graph.patches], changes, 1e-4)
        self.assertEqual(row_of(shown, "Rc = 1", "derived.R", "k"), ["−0.03125", "−0.00125"])

    def test_data_against_the_model(self):
        """The best line through (100, 52) and (200, 99) from the origin has the slope 1/2."""
        result = self.solve(test_fits.FLOW.replace(
            "value = 50", 'of = "hot", table = [[500, 99], [400, 52]], sigma = 2'))
        shown = show(fit, result)
        values, residuals = shown.figures["fit-1"].axes
        np.testing.assert_allclose(values.lines[1].get_xydata(), [[400, 50], [500, 100]], 1e-4)
        np.testing.assert_allclose(residuals.lines[-1].get_ydata(), [2, -1], 1e-2)
        self.assertEqual(row_of(shown, "Rc")[1], "0.036")
        result = self.change(test_fits.FLOW, "fit.parameters.k=[1, 9]", status=3)
        self.assertEqual(row_of(show(fit, result), "k")[1], "–")
        self.assertIn("cannot be told apart", Results(result.folder).problems()[0])

    def test_the_path_to_an_optimum(self):
        shown = show(optimum, self.solve(test_fits.Optima.MATCH))
        graph = shown.figures["optimum"].axes[1]
        Rc, values = graph.lines[0].get_data()
        np.testing.assert_allclose(values, test_fits.flow(Rc=Rc) ** 2 * Rc, 1e-6)
        np.testing.assert_allclose(graph.lines[-1].get_xydata(), [[0.625, 4000]], 1e-3)


if __name__ == "__main__":
    unittest.main()
