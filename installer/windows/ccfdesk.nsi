; Installs for one user, with no administrator's rights. /S is silent, and /D=FOLDER comes last.
; The build defines VERSION, PROGRAM (the frozen folder), ICON and OUTPUT.
Unicode true
!ifdef TARGET
  Target ${TARGET}
!endif
!include MUI2.nsh

!define CLASSES "Software\Classes"
!define UNINSTALL "Software\Microsoft\Windows\CurrentVersion\Uninstall\ccfdesk"
!define WINDOW "$INSTDIR\ccfdesk-window.exe"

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

; Only what was installed goes: the folder may be one that also holds the user's files.
!macro RemoveProgram
  ClearErrors
  Delete "${WINDOW}"
  Delete "$INSTDIR\ccfdesk.exe"
  IfErrors 0 +3
    MessageBox MB_ICONSTOP "ccfdesk is running. Close it, and try again." /SD IDOK
    Abort
  IfFileExists "$INSTDIR\_internal\ccfdesk\*" 0 +2
    RMDir /r "$INSTDIR\_internal"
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
