' Listens to Excel from the moment that the add-in loads.
Option Explicit

Private WithEvents host As Application
Private described As Boolean
Private notRelinked As String

Private Sub Workbook_Open()
    Dim book As Workbook
    Set host = Application
    For Each book In Application.Workbooks
        RelinkOnOpen book
    Next book
    DescribeOnce
End Sub

Private Sub host_WorkbookOpen(ByVal Wb As Workbook)
    If Not RelinkOnOpen(Wb) Then notRelinked = Wb.Name
End Sub

' On leaving Protected View, a workbook opens before it has a window, and Excel refuses changes
' until it is activated.
Private Sub host_WorkbookActivate(ByVal Wb As Workbook)
    If Wb.Name = notRelinked Then
        notRelinked = ""
        RelinkOnOpen Wb
    End If
    DescribeOnce
End Sub

Private Sub host_AfterCalculate()
    CalculationPass = CalculationPass + 1
End Sub

' Excel refuses the wizard's help texts until a workbook is showing, so this tries until it works.
Private Sub DescribeOnce()
    If described Or Application.ActiveWorkbook Is Nothing Then Exit Sub
    On Error Resume Next
    DescribeFunctions
    described = (Err.Number = 0)
    ThisWorkbook.Saved = True
End Sub
