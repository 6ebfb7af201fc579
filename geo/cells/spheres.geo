// One cubic cell of an array of n spheres. The unit of length is their diameter.
//   n = 1: simple cubic, up to a fraction of 0.524
//   n = 2: body-centred, up to 0.680
//   n = 4: face-centred, up to 0.740
DefineConstant[ fraction = 0.3, n = 1, h = 0.1 ];
dim = 3;
L = (n*Pi/6/fraction)^(1/3);
size[] = {L, L, L};
m = L/2;
If (n == 1)
  densest = Pi/6;
  centres[] = {m, m, m};
ElseIf (n == 2)
  densest = Pi*Sqrt(3)/8;
  centres[] = {m, m, m,  0, 0, 0};
ElseIf (n == 4)
  densest = Pi/Sqrt(18);
  centres[] = {m, m, m,  m, 0, 0,  0, m, 0,  0, 0, m};
Else
  Error("n must be 1, 2 or 4; random-spheres.geo takes any count");
  Abort;
EndIf
Include "parts/cut.geo";
