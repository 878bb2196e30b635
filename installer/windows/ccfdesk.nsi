; Installs for one user, with no administrator's rights. /S is silent, and /D=FOLDER comes last.
; The build defines VERSION, PROGRAM (the frozen folder), ICON and OUTPUT.
Unicode true
!ifdef TARGET
  Target ${TARGET}
!endif
!include LogicLib.nsh
!include MUI2.nsh

!define CLASSES "Software\Classes"
!define UNINSTALL "Software\Microsoft\Windows\CurrentVersion\Uninstall\ccfdesk"
!define WINDOW "$INSTDIR\ccfdesk-window.exe"
!define COMMAND "$INSTDIR\ccfdesk.exe"
!define RUNNING "ccfdesk is running, or its files are write-protected. Close it, and try again."

Name "ccfdesk ${VERSION}"
OutFile "${OUTPUT}"
RequestExecutionLevel user
ManifestDPIAware true
SetCompressor /SOLID lzma
InstallDir "$LOCALAPPDATA\Programs\ccfdesk"
InstallDirRegKey HKCU "${UNINSTALL}" InstallLocation

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_FINISHPAGE_RUN "${WINDOW}"
!insertmacro MUI_PAGE_LICENSE "${PROGRAM}\LICENSE.txt"
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; Windows lets nobody open a running program for writing. Opening it so changes nothing.
!macro WaitUntilClosed FILE
  ${DoWhile} ${FileExists} "${FILE}"
    ClearErrors
    FileOpen $0 "${FILE}" a
    ${IfNot} ${Errors}
      FileClose $0
      ${Break}
    ${EndIf}
    ${IfNot} ${Cmd} `MessageBox MB_ICONSTOP|MB_RETRYCANCEL "${RUNNING}" /SD IDCANCEL IDRETRY`
      Abort "Nothing was changed."
    ${EndIf}
  ${Loop}
!macroend

; Only what was installed goes: the folder may be one that also holds the user's files.
!macro RemoveProgram
  !insertmacro WaitUntilClosed "${WINDOW}"
  !insertmacro WaitUntilClosed "${COMMAND}"
  ClearErrors
  Delete "${WINDOW}"
  Delete "${COMMAND}"
  ${If} ${Errors}
    MessageBox MB_ICONSTOP "${RUNNING}" /SD IDOK
    Abort
  ${EndIf}
  ${If} ${FileExists} "$INSTDIR\_internal\ccfdesk\*"
    RMDir /r "$INSTDIR\_internal"
  ${EndIf}
!macroend

!macro AnnounceAssociations
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!macroend

Section
  !insertmacro RemoveProgram
  SetOutPath "$INSTDIR"
  File /r "${PROGRAM}\*"
  WriteUninstaller "$INSTDIR\uninstall.exe"
  CreateShortcut "$SMPROGRAMS\ccfdesk.lnk" "${WINDOW}"

  WriteRegStr HKCU "${CLASSES}\.ccfdesk" "" "ccfdesk.drawing"
  WriteRegStr HKCU "${CLASSES}\ccfdesk.drawing" "" "ccfdesk drawing"
  WriteRegStr HKCU "${CLASSES}\ccfdesk.drawing\DefaultIcon" "" "${WINDOW},0"
  WriteRegStr HKCU "${CLASSES}\ccfdesk.drawing\shell\open\command" "" '"${WINDOW}" "%1"'
  !insertmacro AnnounceAssociations

  WriteRegStr HKCU "${UNINSTALL}" DisplayName "ccfdesk"
  WriteRegStr HKCU "${UNINSTALL}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${UNINSTALL}" DisplayIcon "${WINDOW},0"
  WriteRegStr HKCU "${UNINSTALL}" InstallLocation "$INSTDIR"
  WriteRegStr HKCU "${UNINSTALL}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKCU "${UNINSTALL}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKCU "${UNINSTALL}" NoModify 1
  WriteRegDWORD HKCU "${UNINSTALL}" NoRepair 1
SectionEnd

Section Uninstall
  !insertmacro RemoveProgram
  Delete "$INSTDIR\LICENSE.txt"
  Delete "$INSTDIR\THIRD-PARTY.txt"
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\ccfdesk.lnk"
  DeleteRegKey HKCU "${CLASSES}\.ccfdesk"
  DeleteRegKey HKCU "${CLASSES}\ccfdesk.drawing"
  DeleteRegKey HKCU "${UNINSTALL}"
  !insertmacro AnnounceAssociations
SectionEnd
