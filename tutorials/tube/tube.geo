// A quarter of a tube of ten radii, between two tanks. Lengths are in radii, and the axis is x.
SetFactory("OpenCASCADE");
DefineConstant[ size = 0.2 ]; // of the cells in the tube

Box(1) = {-8, 0, 0, 8, 8, 8};
Cylinder(5) = {0, 0, 0, 10, 0, 0, 1};
Box(6) = {0, 0, 0, 10, 2, 2};
BooleanIntersection(2) = { Volume{5}; Delete; }{ Volume{6}; Delete; };
Box(3) = {10, 0, 0, 4, 4, 4};
BooleanUnion(4) = { Volume{1}; Delete; }{ Volume{2, 3}; Delete; };

e = 1e-3;
ySide() = Surface In BoundingBox{-9, -e, -e, 15, e, 9};
zSide() = Surface In BoundingBox{-9, -e, -e, 15, 9, e};
walls() = Surface In BoundingBox{-e, -e, -e, 10 + e, 9, 9};
walls() -= {ySide(), zSide()};
inlet() = Surface In BoundingBox{-9, -e, -e, e, 9, 9};
inlet() -= {walls(), ySide(), zSide()};
outlet() = Surface In BoundingBox{10 - e, -e, -e, 15, 9, 9};
outlet() -= {walls(), ySide(), zSide()};

Physical Surface("inlet") = {inlet()};
Physical Surface("outlet") = {outlet()};
Physical Surface("walls") = {walls()};
Physical Surface("ySide") = {ySide()};
Physical Surface("zSide") = {zSide()};
Physical Volume("gas") = {4};

// The cells grow with their distance from the tube.
Field[1] = MathEval;
Field[1].F = Sprintf("%g * (1 + 1.5 * Sqrt(Max(Abs(x - 5) - 5, 0)^2 + Max(Sqrt(y^2 + z^2) - 1, 0)^2))", size);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;

// The radius is 1 mm.
Mesh.ScalingFactor = 1e-3;
Mesh.MshFileVersion = 2.2;
