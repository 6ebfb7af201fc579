// The rings for straight cells of second order, whose error is that of the polygons. All circles
// have n sides, which makes most of it cancel, and the cells grow away from them up to h.
DefineConstant[ n = 224, growth = 0.5 ];
Include "../../geo/rectifier.geo";
Field[1] = MathEval;
Field[1].F = Sprintf("%g*sqrt(x^2 + y^2) + %g*min(min(abs(sqrt(x^2 + y^2) - %g), abs(sqrt(x^2 + y^2) - %g)), abs(sqrt(x^2 + y^2) - %g))",
                     2*Pi/n, growth, radius[0], radius[1], radius[2]);
Background Field = 1;
Transfinite Curve{:} = n/4 + 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeMax = h;
