' What every XCVA_ wrapper calls, and the messages that XCVA_WHY shows.
Option Explicit
Option Private Module

Public Python As New PythonServer
Public CalculationPass As Long  ' counted by ThisWorkbook

Private Const LONG_RANGE As Long = 1000
Private failures As New Collection  ' by cell address: Array(formula, message, pass)

Public Sub Refuse(ByVal message As String)
    Err.Raise vbObjectError + 513, "xlcva", message
End Sub

Public Function XlcvaCall(ByVal functionName As String, ByVal heavy As Boolean, _
        ByVal arguments As Variant) As Variant
    Dim home As Range, values As Variant, i As Long, passedOn As Boolean, uses1904 As Boolean
    On Error GoTo Failed
    If TypeName(Application.Caller) = "Range" Then
        Set home = Application.Caller.Cells(1, 1)
        uses1904 = home.Worksheet.Parent.Date1904
    End If
    If heavy Then
        If InFunctionWizard() Then Refuse "This waits while a dialog is open. Press Ctrl+Alt+F9."
    End If
    values = Array()
    If UBound(arguments) >= 0 Then ReDim values(0 To UBound(arguments))
    For i = 0 To UBound(arguments)
        If IsObject(arguments(i)) Then
            values(i) = RangeValues(arguments(i))
        ElseIf Not IsMissing(arguments(i)) Then
            values(i) = arguments(i)
            If IsError(values(i)) Then passedOn = True
        End If
    Next i
    XlcvaCall = Python.Ask("formula", Array(functionName, uses1904, values))
    If Not home Is Nothing Then
        If Not FailedInThisPass(home) Then Forget home
    End If
    Exit Function
Failed:
    Dim message As String
    message = Err.Description
    XlcvaCall = CVErr(xlErrValue)
    If home Is Nothing Then Exit Function
    ' In nested calls, the inner one's message is the cause.
    If passedOn And FailedInThisPass(home) Then Exit Function
    Forget home
    failures.Add Array(home.Formula, message, CalculationPass), AddressKey(home)
End Function

Public Function XlcvaWhy(ByVal target As Variant) As Variant
    Dim cell As Range, failure As Variant
    If IsObject(target) Then
        For Each cell In Trimmed(target).Cells
            If IsError(cell.Value2) Then
                failure = KeptFailure(cell)
                If IsArray(failure) Then
                    XlcvaWhy = failure(1)
                    Exit Function
                End If
            End If
        Next cell
    End If
    XlcvaWhy = XlcvaCall("XCVA_WHY", False, Array(target))
End Function

' Value2 gives dates as serial numbers, and does not round cells in a currency format.
Public Function RangeValues(ByVal area As Range) As Variant
    If area.Areas.Count > 1 Then Refuse "A range is in several pieces. Select one block of cells."
    RangeValues = Trimmed(area).Value2
End Function

' A range such as A:K without the empty rows and columns at its end. Counting finds the last
' filled cell even where it is hidden or filtered out, and ignores mere formatting.
Public Function Trimmed(ByVal area As Range) As Range
    Set Trimmed = area.Resize(FilledLength(area, True), FilledLength(area, False))
End Function

Private Function FilledLength(ByVal area As Range, ByVal down As Boolean) As Long
    Dim low As Long, high As Long, middle As Long, filled As Double, part As Range
    If down Then high = area.Rows.Count Else high = area.Columns.Count
    If high > LONG_RANGE Then
        filled = Application.WorksheetFunction.CountA(area)
        Do While high - low > 1
            middle = (low + high) \ 2
            If down Then Set part = area.Resize(middle) Else Set part = area.Resize(, middle)
            If Application.WorksheetFunction.CountA(part) = filled Then
                high = middle
            Else
                low = middle
            End If
        Loop
    End If
    FilledLength = high
End Function

' The wizard calls a function at every keystroke, and disables the toolbars while it is open.
Private Function InFunctionWizard() As Boolean
    On Error Resume Next
    InFunctionWizard = Not Application.CommandBars("Standard").Controls(1).Enabled
End Function

Private Function AddressKey(ByVal cell As Range) As String
    AddressKey = cell.Address(External:=True)
End Function

' Empty unless the formula that is in the cell now has failed there.
Private Function KeptFailure(ByVal cell As Range) As Variant
    Dim failure As Variant
    If failures.Count = 0 Then Exit Function
    On Error Resume Next
    failure = failures(AddressKey(cell))
    On Error GoTo 0
    If Not IsArray(failure) Then Exit Function
    If failure(0) = cell.Formula Then KeptFailure = failure
End Function

Private Function FailedInThisPass(ByVal cell As Range) As Boolean
    Dim failure As Variant
    failure = KeptFailure(cell)
    If IsArray(failure) Then FailedInThisPass = (failure(2) = CalculationPass)
End Function

Private Sub Forget(ByVal cell As Range)
    If failures.Count = 0 Then Exit Sub
    On Error Resume Next
    failures.Remove AddressKey(cell)
    Err.Clear
End Sub
