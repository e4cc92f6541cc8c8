{ Sorts, recurses, and works with reals and strings. }
program Mixed;
{$A-}
const
  Rounds = 400;
  Size = 2000;
var
  Data: array[1..Size] of Integer;
  Turn, Sorted, Fibonacci, Vowels: Integer;
  Series: Real;

procedure Sort(Left, Right: Integer);
var
  I, J, Pivot, Held: Integer;
begin
  I := Left; J := Right; Pivot := Data[(Left + Right) div 2];
  repeat
    while Data[I] < Pivot do I := I + 1;
    while Data[J] > Pivot do J := J - 1;
    if I <= J then
    begin
      Held := Data[I]; Data[I] := Data[J]; Data[J] := Held;
      I := I + 1; J := J - 1
    end
  until I > J;
  if Left < J then Sort(Left, J);
  if I < Right then Sort(I, Right)
end;

function Fib(N: Integer): Integer;
begin
  if N < 2 then Fib := N else Fib := Fib(N - 1) + Fib(N - 2)
end;

{$A+}
function CountInPlace: Integer;
var
  I, Count: Integer;
begin
  for I := 1 to Size do Data[I] := (I * 13) mod Size + 1;
  Sort(1, Size);
  Count := 0;
  for I := 1 to Size do if Data[I] = I then Count := Count + 1;
  CountInPlace := Count
end;

function SumSeries: Real;
var
  I: Integer;
  Sum: Real;
begin
  Sum := 0;
  for I := 1 to 1000 do Sum := Sum + 1 / Sqr(Int(I));
  SumSeries := Sqrt(6 * Sum)
end;

function CountVowels: Integer;
var
  I, Count: Integer;
  Line: string[250];
begin
  Line := ''; Count := 0;
  for I := 0 to 249 do Line := Line + Chr(65 + I mod 25);
  for I := 1 to Length(Line) do
    if Line[I] in ['A', 'E', 'I', 'O', 'U'] then Count := Count + 1;
  CountVowels := Count
end;

begin
  for Turn := 1 to Rounds do
  begin
    Sorted := CountInPlace; Fibonacci := Fib(20); Series := SumSeries; Vowels := CountVowels
  end;
  WriteLn(Sorted, ' ', Fibonacci, ' ', Series:6:4, ' ', Vowels)
end.
