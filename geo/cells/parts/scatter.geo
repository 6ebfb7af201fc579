// Fills centres[] with n random points of a periodic box of side L, at least 1 + gap apart.
// They are thrown in anywhere, and pairs that are too near are pushed apart until none is left.

// Park and Miller's generator, which is exact in doubles: Gmsh's own differs between systems.
state = 1 + Abs(Round(seed)) % 2147483646;
For i In {-10:3*n - 1}
  state = Fmod(48271*state, 2147483647);
  If (i >= 0)
    centres[i] = (i % 3 < dim) ? L*state/2147483647 : 0;
  EndIf
EndFor

apart = 1 + gap;
crowded = 1;
For round In {1:400}
  If (crowded && n > 1)
    crowded = 0;
    For i In {3:3*n - 3:3}
      For j In {0:i - 3:3}
        dx = centres[i] - centres[j]; dx -= L*Round(dx/L);
        dy = centres[i + 1] - centres[j + 1]; dy -= L*Round(dy/L);
        dz = centres[i + 2] - centres[j + 2]; dz -= L*Round(dz/L);
        d = Sqrt(dx^2 + dy^2 + dz^2);
        If (d < apart)
          crowded = 1;
          push = 0.7*(apart + 0.005 - d)/d; // more than half each, which settles sooner
          centres[i] += push*dx; centres[i + 1] += push*dy; centres[i + 2] += push*dz;
          centres[j] -= push*dx; centres[j + 1] -= push*dy; centres[j + 2] -= push*dz;
        EndIf
      EndFor
    EndFor
  EndIf
EndFor
If ((crowded && n > 1) || L < apart)
  Error("%g inclusions do not fit at a fraction of %g with a gap of %g; lower either, or change the seed",
        n, fraction, gap);
  Abort;
EndIf

// A side that grazes an inclusion would cut off a sliver, so each lies where it grazes least.
For k In {0:dim - 1}
  best = -1;
  For try In {0:31}
    clear = L;
    For i In {0:n - 1}
      d = centres[3*i + k] - try*L/32;
      clear = Min(clear, Abs(Abs(d - L*Round(d/L)) - 0.5));
    EndFor
    If (clear > best)
      best = clear; origin = try*L/32;
    EndIf
  EndFor
  For i In {0:n - 1}
    d = centres[3*i + k] - origin;
    centres[3*i + k] = d - L*Floor(d/L);
  EndFor
EndFor
