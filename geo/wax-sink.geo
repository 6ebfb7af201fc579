// Half the pitch of a finned heat sink that is filled with wax, in millimetres.
DefineConstant[ h = 0.4, pitch = 6, fin = 1, base = 2, height = 15 ];
Point(1) = {0, 0, 0, h};               Point(2) = {pitch/2, 0, 0, h};
Point(3) = {pitch/2, base, 0, h};      Point(4) = {fin/2, base, 0, h};
Point(5) = {fin/2, height, 0, h};      Point(6) = {0, height, 0, h};
Point(7) = {pitch/2, height, 0, h};
For i In {1:6}
  Line(i) = {i, i % 6 + 1};
EndFor
Line(7) = {3, 7}; Line(8) = {7, 5};
Curve Loop(1) = {1:6};         Plane Surface(1) = {1};
Curve Loop(2) = {7, 8, -4, -3}; Plane Surface(2) = {2};

Physical Surface("aluminium", 1) = {1};
Physical Surface("wax", 2) = {2};
Physical Curve("heated", 11) = {1};
Physical Curve("lid", 12) = {5, 8};
