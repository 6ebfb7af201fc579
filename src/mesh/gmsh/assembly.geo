// Joins the solids of a CAD file and sizes their cells. It is compiled into the library, and follows
// lines that set these:
//   cad, report    the file to read, and the one to report to (see report.h)
//   enclose        1 if the file has only faces, and the spaces between them are to be the solids
//   size, factor   of the largest cells, or 0 by default; a factor on all sizes
//   order          of the cells
//   thinnest_step  the share of the largest size that a thin wall may go down to; a fillet, to twice that
SetFactory("OpenCASCADE");
General.AbortOnError = 1;
General.ExpertMode = 1;
Geometry.OCCTargetUnit = "";  // which leaves millimetres

// Gives whole() the box around all faces, and its diagonal.
Macro MeasureWhole
  present() = Surface{:};
  whole() = BoundingBox Surface{present()};
  diagonal = Sqrt((whole(3) - whole(0))^2 + (whole(4) - whole(1))^2 + (whole(5) - whole(2))^2);
Return

// The faces cut a larger box into the solids and the space around them.
Macro EncloseSolids
  Call MeasureWhole;
  Geometry.ToleranceBoolean = 1e-6*diagonal;
  d = diagonal;
  Box(1) = {whole(0) - d, whole(1) - d, whole(2) - d, 3*d, 3*d, 3*d};
  BooleanFragments{ Volume{1}; Delete; }{ Surface{faces()}; Delete; }
  around() = Volume{:};
  around() -= Volume In BoundingBox{whole(0) - d/2, whole(1) - d/2, whole(2) - d/2,
                                    whole(3) + d/2, whole(4) + d/2, whole(5) + d/2};
  Recursive Delete { Volume{around()}; }
Return

// A wall's thickness is twice the volume over the area.
Macro MeasureSolids
  thinnest = 1e300;
  For i In {0:n - 1}
    box() = BoundingBox Volume{solids(i)};
    own() = Abs(Boundary{ Volume{solids(i)}; });
    part = Mass Volume{solids(i)};
    volume(i) = part;
    area = 0;
    For k In {0:#own() - 1}
      part = Mass Surface{own(k)};
      area += Abs(part);
    EndFor
    wall(i) = 2*Abs(volume(i))/area;
    thinnest = Min(thinnest, wall(i));
    span(i) = Sqrt((box(3) - box(0))^2 + (box(4) - box(1))^2 + (box(5) - box(2))^2);
    For k In {0:5}
      boxes(6*i + k) = box(k);
    EndFor
    Printf("solid %.0f %.17g %.17g %.17g %.17g %.17g %.17g %.17g", solids(i), volume(i),
           box(0), box(1), box(2), box(3), box(4), box(5)) >> Str(report);
    Printf(StrCat("label ", Volume{solids(i)})) >> Str(report);
  EndFor
Return

// Faces that rounding has moved apart, or into each other, are joined too. A solid that only touches
// others keeps its number and its volume.
Macro JoinSolids
  Geometry.ToleranceBoolean = Min(1e-6*diagonal, thinnest/10);
  BooleanFragments{ Volume{solids()}; Delete; }{ }
  joined() = Volume{:};
  changed() = {};
  For i In {0:n - 1}
    after = 0;
    If (Find(solids(i), joined()))
      after = Mass Volume{solids(i)};
    EndIf
    If (Abs(after - volume(i)) > 0.1*Abs(volume(i)))
      changed() += {i};
    EndIf
  EndFor
Return

// Looks among the solids as they were for the first few that share a volume with a changed one.
Macro ReportOverlaps
  Recursive Delete { Volume{joined()}; }
  again() = ShapeFromFile(Str(cad));
  found = 0;
  For c In {0:#changed() - 1}
    i = changed(c);
    Printf("changed %.0f", i) >> Str(report);
    For j In {0:n - 1}
      depth = (j != i && found < 4 && (j > i || !Find(j, changed())))*diagonal;
      For k In {0:2}
        depth = Min(depth, Min(boxes(6*i + k + 3), boxes(6*j + k + 3)) -
                           Max(boxes(6*i + k), boxes(6*j + k)));
      EndFor
      If (depth > Geometry.ToleranceBoolean)
        shared() = BooleanIntersection{ Volume{again(i)}; }{ Volume{again(j)}; };
        If (#shared() > 0)
          found++;
          part = Mass Volume{shared(0)};
          box() = BoundingBox Volume{shared(0)};
          Printf("overlap %.0f %.0f %.17g %.17g %.17g %.17g %.17g %.17g %.17g", i, j, part,
                 box(0), box(1), box(2), box(3), box(4), box(5)) >> Str(report);
        EndIf
      EndIf
    EndFor
  EndFor
Return

// Gives each curve its length, and the angle of the arc that has that length and its chord.
Macro MeasureCurves
  curves() = Curve{:};
  For c In {0:#curves() - 1}
    part = Mass Curve{curves(c)};
    points() = PointsOf{ Curve{curves(c)}; };
    a() = Point{points(0)};
    b() = Point{points(#points() - 1)};
    chord = Sqrt((a(0) - b(0))^2 + (a(1) - b(1))^2 + (a(2) - b(2))^2);
    slack = (part > 1e-6*diagonal) ? 1 - chord/Max(part, 1e-300) : 0;
    length(curves(c)) = part;
    angle(curves(c)) = (slack > 1e-4) ? Sqrt(24*Abs(slack))*(1 + 0.28*slack) : 0;
  EndFor
Return

// Sizes the ends of the curved rims of face f. A hole or a wire, which turns by more than 135 degrees,
// keeps its shape however small it is; a fillet does not, or it would make the whole part fine. The
// chords of a narrow face sag by an eighth of its width at most, lest a thin curved wall be pierced.
Macro SizeRims
  rims() = Abs(Boundary{ Surface{f}; });
  perimeter = 0;
  bent() = {};
  For r In {0:#rims() - 1}
    perimeter += length(rims(r));
    If (angle(rims(r)) > 0)
      bent() += {rims(r)};
    EndIf
  EndFor
  If (#bent() > 0)
    part = Mass Surface{f};
    width = 2*Abs(part)/perimeter;
  EndIf
  For r In {0:#bent() - 1}
    radius = length(bent(r))/angle(bent(r));
    h = Max(2*Pi*radius/per_turn, 2*thinnest_step*largest);
    If (angle(bent(r)) > 0.75*Pi)
      h = Min(h, 1.5*2*Pi*radius/per_turn);
    EndIf
    If (width < radius/10)
      h = Min(h, Max(Sqrt(radius*width), radius/20));
    EndIf
    points() = PointsOf{ Curve{bent(r)}; };
    Call LimitPoints;
  EndFor
Return

// Keeps the size at points() within h.
Macro LimitPoints
  For p In {0:#points() - 1}
    wanted(points(p)) = Min(wanted(points(p)), h);
  EndFor
Return

// Sizes are set at the solids' corners, from where Gmsh spreads them. A small solid gets a few cells
// across, and a thin one the geometric mean of its wall and the largest size. All are measured before
// any is set, since each change makes Gmsh rebuild its model.
Macro SizeCells
  across = (order == 2) ? 15 : 30;
  per_turn = (order == 2) ? 12 : 24;
  largest = (size > 0) ? size : diagonal/across;
  Call MeasureCurves;
  corners() = Point{:};
  For p In {0:#corners() - 1}
    wanted(corners(p)) = largest;
  EndFor
  For i In {0:n - 1}
    own() = Abs(Boundary{ Volume{solids(i)}; });
    For k In {0:#own() - 1}
      f = own(k);
      box() = BoundingBox Surface{f};
      Printf("face %.0f %.0f %.17g %.17g %.17g %.17g %.17g %.17g", f, i,
             box(0), box(1), box(2), box(3), box(4), box(5)) >> Str(report);
      Call SizeRims;
    EndFor
    h = Min(8*largest*span(i)/diagonal, Max(Sqrt(largest*wall(i)), thinnest_step*largest));
    points() = PointsOf{ Volume{solids(i)}; };
    Call LimitPoints;
  EndFor
  For p In {0:#corners() - 1}
    MeshSize{ corners(p) } = wanted(corners(p));
  EndFor
  Mesh.MeshSizeMax = largest;
  Mesh.MeshSizeMin = 0;
  Mesh.MinimumCirclePoints = per_turn*2/3;
  Mesh.MeshSizeFactor = factor;
Return

imported() = ShapeFromFile(Str(cad));
faces() = Surface{:};
solids() = Volume{:};
If (enclose && #faces() > 0 && #solids() == 0)
  Call EncloseSolids;
  solids() = Volume{:};
EndIf
n = #solids();
Call MeasureSolids;
Printf("imported %.0f", #faces()) >> Str(report);
If (n == 0)
  Exit;
EndIf

Call MeasureWhole;
If (n > 1 && !enclose)
  Call JoinSolids;
  If (#changed() > 0)
    Call ReportOverlaps;
    Exit;
  EndIf
EndIf

Call SizeCells;
nodes = 0;
For i In {0:n - 1}
  nodes += volume(i)/(factor*largest)^3;
EndFor
If (nodes > 3e7)
  Printf("excess %g", nodes) >> Str(report);
  Exit;
EndIf
For i In {0:n - 1}
  Physical Volume(i + 1) = {solids(i)};
EndFor
Printf("sized") >> Str(report);
// HXT would spend minutes on improving the flat cells of a thin wall.
If (thinnest < largest/10)
  Mesh.Algorithm3D = 1;
EndIf
// The faces are in no group, so that they go by their numbers.
Mesh.SaveAll = 1;
Mesh.ElementOrder = order;
Mesh.SecondOrderIncomplete = 0;
