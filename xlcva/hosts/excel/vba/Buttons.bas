' The ribbon's callbacks. What each button needs and does is listed in buttons.py.
Option Explicit
Option Private Module

Private Const USER_INTERRUPT As Long = 18
Private busy As Boolean

Public Sub XlcvaRepairPressed(ByVal control As IRibbonControl)
    On Error GoTo Failed
    RepairLinks OpenBook()
    Exit Sub
Failed:
    MsgBox Err.Description, vbExclamation, "xlcva"
End Sub

' The control's tag is "<what the job needs>|<the name to suggest for the file it writes>".
Public Sub XlcvaJobPressed(ByVal control As IRibbonControl)
    Dim needs As String, suggestion As String, target As Variant, given As Variant
    Dim book As Workbook, copyPath As String, outcome As Variant, uses1904 As Boolean
    If busy Then Exit Sub
    busy = True
    On Error GoTo Failed
    Application.EnableCancelKey = xlErrorHandler
    needs = Split(control.Tag, "|")(0)
    suggestion = Split(control.Tag, "|")(1)
    If needs <> "nothing" Then Set book = OpenBook()
    If needs = "tables" Then
        given = Array(RangeValues(InputTable(book, "Trades")), _
            RangeValues(InputTable(book, "Counterparties")), _
            RangeValues(InputTable(book, "Market")), RangeValues(InputTable(book, "Settings")))
        uses1904 = book.Date1904
    End If
    target = ""
    If suggestion <> "" Then
        target = Application.GetSaveAsFilename(suggestion, "Excel workbook (*.xlsx), *.xlsx")
        If VarType(target) = vbBoolean Then GoTo Finished
    End If
    If needs = "copy" Then
        copyPath = Environ$("TEMP") & "\xlcva-" & CLng(Timer * 100) & ".tmp"
        book.SaveCopyAs copyPath
        given = copyPath
    End If

    Application.StatusBar = "xlcva: starting"
    Python.Ask "start", Array(control.ID, target, given, uses1904)
    Do
        outcome = Python.Ask("poll", Array())  ' waits a moment for the job to end
        If outcome(0) Then Exit Do
        Application.StatusBar = "xlcva: " & outcome(1) & " (Esc stops it)"
        DoEvents
    Loop
    Application.StatusBar = False
    Show book, outcome
    GoTo Finished
Failed:
    Dim interrupted As Boolean
    interrupted = (Err.Number = USER_INTERRUPT)
    If Not interrupted Then MsgBox Err.Description, vbExclamation, "xlcva"
    Resume Finished
Finished:
    On Error Resume Next
    busy = False
    Application.StatusBar = False
    If interrupted Then Python.Ask "cancel", Array()
    If copyPath <> "" Then Kill copyPath
End Sub

' An outcome is (done, message, file to open, table to go to, row, column).
Private Sub Show(ByVal book As Workbook, ByVal outcome As Variant)
    If outcome(2) <> "" Then Application.Workbooks.Open outcome(2)
    If outcome(3) <> "" Then
        Dim cell As Range
        Set cell = InputTable(book, outcome(3)).Cells(outcome(4), outcome(5))
        If cell.Worksheet.Visible = xlSheetVisible Then
            book.Activate
            cell.Worksheet.Activate
            cell.Select
        End If
    End If
    If outcome(1) <> "" Then MsgBox outcome(1), vbInformation, "xlcva"
End Sub

Private Function OpenBook() As Workbook
    If Application.ActiveWorkbook Is Nothing Then
        Refuse "Open a workbook first. If it is in Protected View, press Enable Editing."
    End If
    Set OpenBook = Application.ActiveWorkbook
End Function

' The whole sheet of that name, as `xlcva run` reads it.
Private Function InputTable(ByVal book As Workbook, ByVal tableName As String) As Range
    Dim sheet As Worksheet
    For Each sheet In book.Worksheets
        If LCase$(Trim$(sheet.Name)) = LCase$(tableName) Then
            Set InputTable = sheet.Cells
            Exit Function
        End If
    Next sheet
    Refuse "This workbook has no sheet called " & tableName & ". Start from New portfolio."
End Function
